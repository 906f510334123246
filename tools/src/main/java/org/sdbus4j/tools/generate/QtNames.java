package org.sdbus4j.tools.generate;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.tools.introspection.Argument;
import org.sdbus4j.tools.introspection.Declaration;

/** Reads the names of structs from the C++ types in Qt's annotations. */
final class QtNames {
  private static final List<String> ANNOTATIONS =
      List.of("org.qtproject.QtDBus.QtTypeName", "com.trolltech.QtDBus.QtTypeName");

  /** The components of Qt's own structs, in the order in which QtDBus sends them. */
  private static final Map<String, String> COMPONENTS =
      Map.of(
          "QPoint(ii)", "x y",
          "QPointF(dd)", "x y",
          "QSize(ii)", "width height",
          "QSizeF(dd)", "width height",
          "QRect(iiii)", "x y width height",
          "QRectF(dddd)", "x y width height");

  private static final String CONTAINER = "(List|Vector|Array|Set|Map|Hash|Dict)";

  private QtNames() {}

  /** The C++ type that a declaration has in the annotation with this ending, such as .In0. */
  static Optional<String> annotation(Declaration declaration, String ending) {
    return ANNOTATIONS.stream()
        .flatMap(name -> declaration.annotation(name + ending).stream())
        .findFirst();
  }

  static Naming of(String cppType, Type type) {
    String text = cppType.strip().replaceAll("^(const +)?(struct +)?(::)?|&$", "").strip();
    int open = text.indexOf('<');
    if (open >= 0) {
      return text.endsWith(">")
          ? template(text.substring(0, open).strip(), arguments(text, open), type)
          : Naming.NONE;
    } else if (!text.matches("[\\w:]*\\w") || text.matches("Q(Variant|String|DBus|ByteArray).*")) {
      // Those classes hold anything, and say nothing of a struct.
      return Naming.NONE;
    } else if (type.code() == 'a') {
      return array(elementName(text), type);
    } else if (type.code() != '(') {
      return Naming.NONE;
    }
    List<Argument> components =
        Stream.ofNullable(COMPONENTS.get(text + type))
            .flatMap(names -> Stream.of(names.split(" ")))
            .map(name -> new Argument(name, type.members().get(0).toString(), List.of(), "", 0))
            .toList();
    return new Naming(text, "", components, List.of());
  }

  private static Naming template(String name, List<String> arguments, Type type) {
    if (type.code() == 'a') {
      int index = type.element().code() == '{' ? 1 : 0;
      return index < arguments.size() ? array(arguments.get(index), type) : Naming.NONE;
    } else if (type.code() == '('
        && name.matches("QPair|(std::)?(pair|tuple)")
        && arguments.size() == type.members().size()) {
      return Naming.around(
          IntStream.range(0, arguments.size())
              .mapToObj(i -> of(arguments.get(i), type.members().get(i)))
              .toList());
    }
    return Naming.NONE;
  }

  private static Naming array(String cppElement, Type type) {
    Type element = type.element();
    return element.code() == '{'
        ? Naming.ofMap(of(cppElement, element.members().get(1)))
        : Naming.ofList(of(cppElement, element));
  }

  /** The XML lacks the typedef, but by custom an IconList is a list of Icon. */
  private static String elementName(String typedef) {
    String bare = typedef.replaceFirst("\\b" + CONTAINER + "Of(?=[A-Z])", "");
    if (bare.equals(typedef)) {
      bare = typedef.replaceFirst("_?" + CONTAINER + "$", "");
    }
    return bare.equals(typedef) ? JavaNames.singular(typedef) : bare;
  }

  private static List<String> arguments(String template, int open) {
    List<String> arguments = new ArrayList<>();
    int depth = 0;
    int start = open + 1;
    for (int i = start; i < template.length(); i++) {
      char c = template.charAt(i);
      if (depth == 0 && (c == ',' || c == '>')) {
        arguments.add(template.substring(start, i));
        start = i + 1;
      } else if (c == '<' || c == '>') {
        depth += c == '<' ? 1 : -1;
      }
    }
    return arguments;
  }
}
