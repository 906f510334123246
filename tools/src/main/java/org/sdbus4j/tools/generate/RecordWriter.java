package org.sdbus4j.tools.generate;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.sdbus4j.tools.introspection.Argument;

/** Writes the declarations of records: those nested in a file's class, and a shared one's file. */
final class RecordWriter {
  private RecordWriter() {}

  static String file(Structs.Shared struct, String packageName, Records records) {
    SourceText text = new SourceText();
    JavaTypes types = new JavaTypes(text, records);
    List<String> components = new ArrayList<>();
    for (int i = 0; i < struct.components().size(); i++) {
      components.add(
          types.of(struct.components().get(i).form(), false) + " " + struct.variables().get(i));
    }
    List<String> nested = nested(records, types);
    String doc =
        new Javadoc("", Map.of())
            .text(
                struct.documentation().isEmpty()
                    ? "The D-Bus struct `" + struct.type() + "`."
                    : struct.documentation())
            .parameters(struct.variables(), Field.arguments(struct.components()))
            .render();
    String head =
        SourceText.declaration(
                "public record " + struct.name(), components, nested.isEmpty() ? " {}" : " {")
            .replaceAll("(?m)^  ", "");
    String body = nested.isEmpty() ? "" : String.join("\n", nested) + "}\n";
    return text.file(packageName, doc + head + body);
  }

  static List<String> nested(Records records, JavaTypes types) {
    List<String> declarations = new ArrayList<>();
    for (Records.Shape shape : records.shapes()) {
      List<Argument> components = Field.arguments(shape.components());
      String doc =
          Javadoc.ofMember(components, List.of())
              .text(role(shape))
              .parameters(JavaNames.variables(components), components)
              .render();
      String head = (records.areInInterface() ? "record " : "public record ") + records.name(shape);
      declarations.add(
          doc + SourceText.declaration(head, types.parameters(shape.components()), " {}"));
    }
    return declarations;
  }

  private static String role(Records.Shape shape) {
    List<String> nouns = shape.uses().stream().map(Records.Use::noun).distinct().toList();
    String role =
        switch (nouns.size() == 1 ? nouns.get(0) : "") {
          case "Result" -> "The result of ";
          case "Event" -> "The arguments of ";
          case "Struct" -> "A struct in ";
          default -> "The values of ";
        };
    return shape.uses().stream()
        .map(use -> "`" + use.member() + "`")
        .distinct()
        .collect(Collectors.joining(", ", role, "."));
  }
}
