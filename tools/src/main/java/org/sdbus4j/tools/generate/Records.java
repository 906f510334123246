package org.sdbus4j.tools.generate;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.tools.introspection.Argument;
import org.sdbus4j.tools.introspection.Declaration;
import org.sdbus4j.tools.introspection.XmlInterface;
import org.sdbus4j.tools.introspection.XmlMethod;
import org.sdbus4j.tools.introspection.XmlProperty;
import org.sdbus4j.tools.introspection.XmlSignal;

/**
 * The records of one interface: one for each shape, named for all its uses.
 *
 * <p>A shape is the names and types of the components. A struct's have no names in the XML, so
 * structs of one type share a record.
 */
final class Records {
  /**
   * One place that needs a record.
   *
   * @param name what the record would be called for this use alone
   * @param noun ends a name that is shared or taken
   * @param member the D-Bus member that it belongs to
   */
  record Use(String name, String noun, String member) {}

  /** A record to declare. Its components have the documentation of the first use. */
  record Shape(List<Argument> components, List<Use> uses) {}

  private final Map<List<String>, Shape> shapes = new LinkedHashMap<>();
  private final Map<List<String>, String> names = new HashMap<>();

  Records(XmlInterface declared, String javaName) {
    for (Declaration member : declared.members()) {
      String name = JavaNames.upper(member.name(), "Member");
      String subject = name.replaceFirst("^(Get|Set|List)(?=[A-Z])", "");
      if (member instanceof XmlMethod method) {
        addStructs(method.in(), subject, member);
        addStructs(method.out(), subject, member);
        if (method.out().size() > 1) {
          add(
              method.out(),
              new Use(
                  name.matches("Get[A-Z].*") ? subject : name + "Result", "Result", member.name()));
        }
      } else if (member instanceof XmlSignal signal) {
        addStructs(signal.arguments(), subject, member);
        if (signal.arguments().size() != 1) {
          add(signal.arguments(), new Use(name, "Event", member.name()));
        }
      } else if (member instanceof XmlProperty property) {
        addStructs(Type.of(property.type()), name, member);
      }
    }
    Scope scope = new Scope(JavaNames.TYPES, Set.of(javaName));
    shapes.forEach(
        (key, shape) -> {
          String name = nameFor(shape);
          String noun = shape.uses.get(0).noun;
          names.put(key, scope.claim(name, name.endsWith(noun) ? name : name + noun));
        });
  }

  Collection<Shape> shapes() {
    return shapes.values();
  }

  String name(List<Argument> components) {
    return Objects.requireNonNull(names.get(key(components)));
  }

  static List<Argument> components(Type struct) {
    return struct.members().stream()
        .map(member -> new Argument("", member.toString(), List.of(), "", 0))
        .toList();
  }

  private void addStructs(List<Argument> arguments, String subject, Declaration member) {
    for (Argument argument : arguments) {
      // Names such as "result" and "arg_0" say less than the member's does.
      boolean vague = argument.name().matches("(?i)(|args?|results?|values?|ret|out)_?\\d*");
      addStructs(
          Type.of(argument.type()),
          vague ? subject : JavaNames.upper(argument.name(), subject),
          member);
    }
  }

  private void addStructs(Type type, String name, Declaration member) {
    switch (type.code()) {
      case 'a' ->
          addStructs(
              type.element(), name.endsWith("Entry") ? name : JavaNames.singular(name), member);
      case '{' -> addStructs(type.members().get(1), name, member);
      case '(' -> {
        add(components(type), new Use(name, "Struct", member.name()));
        String part = name.endsWith("Part") ? name : name + "Part";
        type.members().forEach(inner -> addStructs(inner, part, member));
      }
      default -> {}
    }
  }

  private void add(List<Argument> components, Use use) {
    shapes
        .computeIfAbsent(key(components), unused -> new Shape(components, new ArrayList<>()))
        .uses
        .add(use);
  }

  private static List<String> key(List<Argument> components) {
    return components.stream().map(each -> each.type() + " " + each.name()).toList();
  }

  /** A shared record must not bear the name of one use, which would mislead at the others. */
  private static String nameFor(Shape shape) {
    Use first = shape.uses.get(0);
    if (shape.uses.stream().allMatch(use -> use.name.equals(first.name))) {
      return first.name;
    } else if (shape.components.isEmpty()) {
      return "NoArguments";
    }
    List<String> common = new ArrayList<>(JavaNames.words(first.name));
    shape.uses.forEach(use -> common.retainAll(JavaNames.words(use.name)));
    common.removeAll(List.of("Result", "Entry", "Part"));
    boolean named = shape.components.stream().noneMatch(each -> each.name().isEmpty());
    if (named && (shape.components.size() == 2 || common.isEmpty())) {
      String joint = shape.components.size() == 2 ? " and " : " ";
      return JavaNames.upper(
          shape.components.stream().limit(3).map(Argument::name).collect(Collectors.joining(joint)),
          first.noun);
    } else if (!common.isEmpty()) {
      return JavaNames.upper(String.join(" ", common), first.noun) + (named ? first.noun : "");
    }
    return JavaNames.upper(
        shape.uses.stream().map(Use::name).distinct().limit(2).collect(Collectors.joining(" or ")),
        first.noun);
  }
}
