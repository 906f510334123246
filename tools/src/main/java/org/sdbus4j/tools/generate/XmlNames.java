package org.sdbus4j.tools.generate;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.tools.introspection.Annotation;
import org.sdbus4j.tools.introspection.Argument;
import org.sdbus4j.tools.introspection.Declaration;
import org.sdbus4j.tools.introspection.TypeDefinition;

/**
 * Finds what the XML calls a value's structs: by Telepathy's types, which any document may define,
 * or else by Qt's. A name never changes a signature; one that does not fit is left out.
 */
final class XmlNames {
  private record Defined(TypeDefinition definition, String source) {}

  private final Map<String, List<Defined>> definitions = new HashMap<>();
  private final Map<String, String> elementNames = new HashMap<>();
  private final Consumer<String> notes;

  XmlNames(Consumer<String> notes) {
    this.notes = notes;
  }

  void add(TypeDefinition definition, String source) {
    definitions
        .computeIfAbsent(definition.name(), unused -> new ArrayList<>())
        .add(new Defined(definition, source));
    if (!definition.arrayName().isEmpty()) {
      elementNames.putIfAbsent(definition.arrayName(), definition.name());
    }
  }

  /**
   * The names in an argument of a member, or in a property, which is then also the member.
   *
   * @param endings those of the member's Qt annotations that can stand for the value
   */
  Naming of(Declaration value, Type type, Declaration member, List<String> endings, String source) {
    Naming telepathy = telepathy(value, type, source);
    if (!telepathy.isEmpty()) {
      return telepathy;
    }
    return endings.stream()
        .flatMap(
            ending ->
                QtNames.annotation(member, ending)
                    .or(() -> QtNames.annotation(value, ending))
                    .stream())
        .findFirst()
        .or(() -> QtNames.annotation(value, ""))
        .map(cppType -> QtNames.of(cppType, type))
        .orElse(Naming.NONE);
  }

  private Naming telepathy(Declaration value, Type type, String source) {
    return value
        .annotation(Annotation.TELEPATHY_TYPE)
        .map(name -> telepathy(name, type, source, value.line()))
        .orElse(Naming.NONE);
  }

  private Naming telepathy(String name, Type type, String source, int line) {
    if (!type.toString().contains("(")) {
      return Naming.NONE;
    }
    String element =
        name.endsWith("[]") ? name.substring(0, name.length() - 2) : elementNames.get(name);
    boolean map = type.code() == 'a' && type.element().code() == '{';
    if (type.code() == 'a' && !map) {
      // Some files leave out the brackets.
      return Naming.ofList(
          telepathy(element == null ? name : element, type.element(), source, line));
    }
    List<Type> members = (map ? type.element() : type).members();
    Optional<Defined> found = definition(name, members, source);
    if (found.isEmpty()) {
      boolean unfit = element != null || definitions.containsKey(name);
      notes.accept(
          (unfit
                  ? "%s:%d: tp:type %s does not fit %s, and is skipped"
                  : "%s:%d: no file of the input defines tp:type %s, so the parts of %s have no names")
              .formatted(source, line, name, type));
      return unfit || map ? Naming.NONE : new Naming(name, "", List.of(), List.of());
    }
    TypeDefinition definition = found.get().definition;
    List<Naming> parts =
        IntStream.range(0, members.size())
            .mapToObj(
                i -> telepathy(definition.members().get(i), members.get(i), found.get().source))
            .toList();
    return map
        ? Naming.ofMap(parts.get(1))
        : new Naming(name, definition.documentation(), definition.members(), parts);
  }

  /** Of several that fit, the one in the same document, or else the first. */
  private Optional<Defined> definition(String name, List<Type> members, String source) {
    List<String> types = members.stream().map(Type::toString).toList();
    return definitions.getOrDefault(name, List.of()).stream()
        .filter(
            each -> each.definition.members().stream().map(Argument::type).toList().equals(types))
        .min(Comparator.comparing(each -> !each.source.equals(source)));
  }
}
