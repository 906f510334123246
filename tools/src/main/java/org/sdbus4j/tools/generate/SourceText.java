package org.sdbus4j.tools.generate;

import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** The spelling of one file's Java, and the imports that it has needed so far. */
final class SourceText {
  static final int WIDTH = 100;

  private final Set<String> imports = new TreeSet<>();

  /** Imports a class, and gives its simple name. */
  String use(Class<?> type) {
    if (!type.getPackageName().equals("java.lang")) {
      imports.add(type.getName().replace('$', '.'));
    }
    return type.getSimpleName();
  }

  String annotation(Class<?> type, String value) {
    return "@" + use(type) + "(" + literal(value) + ")";
  }

  /** The whole file, once its class is written. */
  String file(String packageName, String declaration) {
    String lines =
        imports.stream().map(name -> "import " + name + ";\n").collect(Collectors.joining());
    return "%s\npackage %s;\n\n%s%s"
        .formatted(Generator.MARK, packageName, lines.isEmpty() ? "" : lines + "\n", declaration);
  }

  /** A member's line, with its parameters on one more line or one each if it is too long. */
  static String declaration(String head, List<String> parameters, String tail) {
    String joined = String.join(", ", parameters) + ")" + tail;
    if (2 + head.length() + 1 + joined.length() <= WIDTH) {
      return "  " + head + "(" + joined + "\n";
    } else if (parameters.isEmpty()) {
      int name = head.lastIndexOf(' ');
      return "  "
          + head.substring(0, name)
          + "\n     "
          + head.substring(name)
          + "("
          + joined
          + "\n";
    }
    String separator = 6 + joined.length() <= WIDTH ? ", " : ",\n      ";
    return "  " + head + "(\n      " + String.join(separator, parameters) + ")" + tail + "\n";
  }

  /** Controls are in octal, since the compiler reads a Unicode escape before it sees the string. */
  private static String literal(String text) {
    StringBuilder literal = new StringBuilder("\"");
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '"' || c == '\\') {
        literal.append('\\').append(c);
      } else if (c < ' ' || c > '~') {
        literal.append(String.format(c < ' ' ? "\\%03o" : "\\u%04x", (int) c));
      } else {
        literal.append(c);
      }
    }
    return literal.append('"').toString();
  }
}
