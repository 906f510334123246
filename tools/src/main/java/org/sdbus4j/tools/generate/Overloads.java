package org.sdbus4j.tools.generate;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.tools.introspection.Argument;
import org.sdbus4j.tools.introspection.Declaration;
import org.sdbus4j.tools.introspection.XmlInterface;
import org.sdbus4j.tools.introspection.XmlMethod;
import org.sdbus4j.tools.introspection.XmlSignal;

/**
 * Names the overloads that Java cannot tell apart by their parameters. Each gets the types in which
 * it differs from its rivals, so the names do not depend on the order in the XML.
 */
final class Overloads {
  private final Map<String, List<List<Type>>> rivals = new HashMap<>();

  Overloads(XmlInterface declared) {
    declared.methods().forEach(this::add);
    declared.signals().forEach(this::add);
  }

  /** The name of a method or signal, with more words if it has rivals. */
  String name(Declaration member) {
    List<List<Type>> all = Objects.requireNonNull(rivals.get(javaView(member)));
    List<Type> own = types(member);
    List<String> words = new ArrayList<>();
    for (int i = 0; i < own.size(); i++) {
      int at = i;
      if (all.stream()
          .anyMatch(other -> at >= other.size() || !other.get(at).equals(own.get(at)))) {
        words.add(word(own.get(at)));
      }
    }
    return member.name() + (words.isEmpty() ? "" : " with " + String.join(" ", words));
  }

  private void add(Declaration member) {
    rivals.computeIfAbsent(javaView(member), unused -> new ArrayList<>()).add(types(member));
  }

  /** A signal's stream has no parameters. */
  private static String javaView(Declaration member) {
    return member instanceof XmlMethod
        ? member.name() + types(member).stream().map(Overloads::erasure).toList()
        : member.name();
  }

  /**
   * All numbers count as one, since Java widens them unasked and so would pick the wrong member.
   */
  private static String erasure(Type type) {
    if (type.code() == 'a' && type.element().code() != 'y') {
      return type.element().code() == '{' ? "map" : "list";
    }
    return "ynqiuxtd".indexOf(type.code()) >= 0 ? "number" : type.toString();
  }

  private static List<Type> types(Declaration member) {
    List<Argument> arguments =
        member instanceof XmlMethod method ? method.in() : ((XmlSignal) member).arguments();
    return arguments.stream().map(argument -> Type.of(argument.type())).toList();
  }

  private static String word(Type type) {
    return switch (type.code()) {
      case 'b' -> "boolean";
      case 'y' -> "byte";
      case 'n' -> "int16";
      case 'q' -> "uint16";
      case 'i' -> "int32";
      case 'u' -> "uint32";
      case 'x' -> "int64";
      case 't' -> "uint64";
      case 'd' -> "double";
      case 's' -> "string";
      case 'o' -> "path";
      case 'g' -> "signature";
      case 'h' -> "fd";
      case 'v' -> "variant";
      case 'a' -> word(type.element()) + (type.element().code() == '{' ? " map" : " array");
      default ->
          type.members().stream().map(Overloads::word).collect(Collectors.joining(" "))
              + (type.code() == '(' ? " struct" : "");
    };
  }
}
