package org.sdbus4j.tools.generate;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.sdbus4j.BusException;
import org.sdbus4j.gvariant.Signature;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.tools.generate.GeneratorException.Option;
import org.sdbus4j.tools.introspection.Annotation;
import org.sdbus4j.tools.introspection.Argument;
import org.sdbus4j.tools.introspection.Declaration;
import org.sdbus4j.tools.introspection.XmlInterface;
import org.sdbus4j.tools.introspection.XmlMethod;
import org.sdbus4j.tools.introspection.XmlNode;
import org.sdbus4j.tools.introspection.XmlProperty;
import org.sdbus4j.tools.introspection.XmlSignal;

/**
 * The interfaces to generate, checked, and merged over all the documents that declare them.
 *
 * <p>Every name and type in it is valid on a bus, and no interface has a member twice. Methods and
 * signals may share a name if their arguments differ.
 */
final class Catalog {
  private static final Set<String> STANDARD =
      Set.of(
          "org.freedesktop.DBus.Introspectable",
          "org.freedesktop.DBus.ObjectManager",
          "org.freedesktop.DBus.Peer",
          "org.freedesktop.DBus.Properties");

  /** A Java method has 255 slots for parameters, and a long takes two. */
  private static final int MAX_VALUES = 126;

  private record Origin(Declaration member, String source) {}

  private final Set<String> wanted;
  private final Consumer<String> notes;
  private final Map<String, XmlInterface> interfaces = new TreeMap<>();
  private final Map<String, Origin> origins = new HashMap<>();

  /**
   * Keeps the wanted interfaces, or if none is named, all but the standard ones.
   *
   * @param notes takes a line for each part of a document that was skipped
   */
  Catalog(Set<String> wanted, Consumer<String> notes) {
    this.notes = notes;
    this.wanted = wanted;
  }

  void add(XmlNode node, String source) {
    node.notes().forEach(notes);
    for (XmlInterface each : node.interfaces()) {
      if (wanted.isEmpty() ? !STANDARD.contains(each.name()) : wanted.contains(each.name())) {
        merge(each, source);
      }
    }
    node.children().forEach(child -> add(child, source));
  }

  /** In the order of their names. */
  List<XmlInterface> interfaces() {
    for (String name : wanted) {
      if (!interfaces.containsKey(name)) {
        throw new GeneratorException(Option.INTERFACES, "The input has no interface " + name);
      }
    }
    return List.copyOf(interfaces.values());
  }

  /** The document that first declared a member. */
  String source(XmlInterface owner, Declaration member) {
    return Objects.requireNonNull(origins.get(owner.name() + " " + identity(member))).source;
  }

  private void merge(XmlInterface added, String source) {
    check(added, source, () -> Names.requireInterface(added.name()));
    check(added, source, () -> emits(added));
    XmlInterface known = interfaces.get(added.name());
    List<Declaration> members = new ArrayList<>(known == null ? List.of() : known.members());
    for (Declaration member : added.members()) {
      checkMember(member, source);
      String key = added.name() + " " + identity(member);
      Origin first = origins.putIfAbsent(key, new Origin(member, source));
      if (first == null) {
        members.add(member instanceof XmlProperty property ? withEmitsOf(added, property) : member);
      } else if (!types(first.member).equals(types(member))) {
        throw new GeneratorException(
            source,
            member.line(),
            "%s has the types %s here, but %s at %s:%d. Keep one, or choose other interfaces"
                .formatted(
                    member.name(),
                    types(member),
                    types(first.member),
                    first.source,
                    first.member.line()),
            Option.INTERFACES);
      } else if (member instanceof XmlProperty again) {
        members.replaceAll(
            each ->
                each instanceof XmlProperty kept && kept.name().equals(again.name())
                    ? withAccessOf(again, kept)
                    : each);
      }
    }
    XmlInterface head = known == null ? added : known;
    interfaces.put(
        head.name(),
        new XmlInterface(
            head.name(), members, head.annotations(), head.documentation(), head.line()));
  }

  /**
   * Each declaration of an interface has its own default, and a property's own word comes first.
   */
  private static XmlProperty withEmitsOf(XmlInterface owner, XmlProperty property) {
    List<Annotation> annotations = new ArrayList<>(property.annotations());
    owner.annotations().stream()
        .filter(each -> each.name().equals(Annotation.EMITS_CHANGED))
        .forEach(annotations::add);
    return new XmlProperty(
        property.name(),
        property.type(),
        property.readable(),
        property.writable(),
        annotations,
        property.documentation(),
        property.line());
  }

  private static XmlProperty withAccessOf(XmlProperty other, XmlProperty property) {
    return new XmlProperty(
        property.name(),
        property.type(),
        property.readable() || other.readable(),
        property.writable() || other.writable(),
        property.annotations(),
        property.documentation(),
        property.line());
  }

  /** The constant of {@code XmlProperty.Emits} that a declaration names, if it names one. */
  static Optional<String> emits(Declaration declaration) {
    return declaration
        .annotation(Annotation.EMITS_CHANGED)
        .map(
            value ->
                switch (value) {
                  case "true" -> "VALUE";
                  case "invalidates" -> "INVALIDATION";
                  case "const" -> "CONST";
                  case "false" -> "NOTHING";
                  default ->
                      throw new ValueException(
                          "EmitsChangedSignal is '"
                              + value
                              + "'; it must be true, invalidates, const or false");
                });
  }

  /** What a message gives to pick a member. */
  private static String identity(Declaration member) {
    if (member instanceof XmlMethod method) {
      return "method " + method.name() + " " + Argument.signature(method.in());
    }
    return member instanceof XmlSignal signal
        ? "signal " + signal.name() + " " + Argument.signature(signal.arguments())
        : "property " + member.name();
  }

  private static String types(Declaration member) {
    if (member instanceof XmlMethod method) {
      return "("
          + Argument.signature(method.in())
          + ") -> ("
          + Argument.signature(method.out())
          + ")";
    }
    return member instanceof XmlSignal signal
        ? "(" + Argument.signature(signal.arguments()) + ")"
        : ((XmlProperty) member).type();
  }

  private static void checkMember(Declaration member, String source) {
    String name = member instanceof XmlProperty ? member.name().replace('-', '_') : member.name();
    check(member, source, () -> Names.requireMember(name));
    if (member instanceof XmlMethod method) {
      checkArguments(method, method.in(), source);
      checkArguments(method, method.out(), source);
    } else if (member instanceof XmlSignal signal) {
      checkArguments(signal, signal.arguments(), source);
    } else if (member instanceof XmlProperty property) {
      check(property, source, () -> requireType(property.type()));
      check(property, source, () -> emits(property));
    }
  }

  private static void checkArguments(Declaration member, List<Argument> arguments, String source) {
    arguments.forEach(argument -> check(argument, source, () -> requireType(argument.type())));
    check(member, source, () -> requireFit(arguments.size(), Argument.signature(arguments)));
  }

  private static void requireType(String text) {
    List<Type> types = Signature.of(text).types();
    if (types.size() != 1) {
      throw new ValueException(
          "'" + text + "' is not one type; split it, or put it in parentheses");
    } else if (text.contains("()") || text.matches("(.*[^a])?\\{.*")) {
      throw new ValueException(
          "D-Bus has no type '" + text + "': a struct needs a member, and {...} an 'a' before it");
    }
    requireFit(widest(types.get(0)), text);
  }

  private static int widest(Type type) {
    return switch (type.code()) {
      case 'a' -> widest(type.element());
      case '(', '{' ->
          type.members().stream()
              .mapToInt(Catalog::widest)
              .reduce(type.members().size(), Math::max);
      default -> 1;
    };
  }

  private static void requireFit(int values, String signature) {
    if (values > MAX_VALUES || signature.length() > 255) {
      throw new ValueException(
          "the signature is too long; the limits are 255 characters, and "
              + MAX_VALUES
              + " values side by side");
    }
  }

  private static void check(Declaration declaration, String source, Runnable check) {
    try {
      check.run();
    } catch (ValueException | BusException e) {
      throw new GeneratorException(
          source, declaration.line(), String.valueOf(e.getMessage()), null);
    }
  }
}
