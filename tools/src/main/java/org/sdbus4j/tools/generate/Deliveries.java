package org.sdbus4j.tools.generate;

import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.sdbus4j.tools.generate.Generator.Style;
import org.sdbus4j.tools.generate.GeneratorException.Option;
import org.sdbus4j.tools.introspection.Declaration;
import org.sdbus4j.tools.introspection.XmlInterface;
import org.sdbus4j.tools.introspection.XmlProperty;
import org.sdbus4j.tools.introspection.XmlSignal;

/** How each member hands over its result. Every pattern of the options chooses some member. */
final class Deliveries {
  private final List<XmlInterface> interfaces;
  private final Style usual;
  private final Set<Declaration> futures;
  private final Set<Declaration> monos;
  private final Set<Declaration> optionals;

  Deliveries(Generator.Options options, List<XmlInterface> interfaces) {
    this.interfaces = interfaces;
    usual = options.style();
    Predicate<Declaration> called = member -> !(member instanceof XmlSignal);
    futures = choose(options.futures(), Option.FUTURES, "method or property", called);
    monos = choose(options.monos(), Option.MONOS, "method or property", called);
    optionals =
        choose(
            options.optionals(),
            Option.OPTIONALS,
            "readable property",
            member -> member instanceof XmlProperty property && property.readable());
    for (XmlInterface owner : interfaces) {
      for (Declaration member : owner.members()) {
        if (futures.contains(member) && monos.contains(member)) {
          throw new GeneratorException(
              Option.MONOS,
              owner.name() + "." + member.name() + " is chosen for both a future and a Mono");
        }
      }
    }
  }

  Style style(Declaration member) {
    return futures.contains(member) ? Style.FUTURE : monos.contains(member) ? Style.MONO : usual;
  }

  boolean isOptional(XmlProperty property) {
    return optionals.contains(property);
  }

  private Set<Declaration> choose(
      List<String> patterns, Option option, String kind, Predicate<Declaration> fits) {
    // Members of two interfaces can be equal.
    Set<Declaration> chosen = Collections.newSetFromMap(new IdentityHashMap<>());
    for (String text : patterns) {
      MemberPattern pattern = new MemberPattern(text, option);
      List<Declaration> matches =
          interfaces.stream()
              .flatMap(
                  owner ->
                      owner.members().stream()
                          .filter(fits)
                          .filter(member -> pattern.matches(owner.name(), member.name())))
              .toList();
      if (matches.isEmpty()) {
        throw new GeneratorException(option, "'" + text + "' matches the D-Bus name of no " + kind);
      }
      chosen.addAll(matches);
    }
    return chosen;
  }
}
