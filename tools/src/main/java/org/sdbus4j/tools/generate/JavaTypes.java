package org.sdbus4j.tools.generate;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.sdbus4j.Arg;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Signature;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.tools.introspection.Declaration;

/** Spells wire types in Java, with {@code @Sig} only where the default would be another type. */
final class JavaTypes {
  private final SourceText text;
  private final Records records;

  JavaTypes(SourceText text, Records records) {
    this.text = text;
    this.records = records;
  }

  String of(Form form, boolean boxed) {
    Type type = form.type();
    return switch (type.code()) {
      case 'b' -> boxed ? "Boolean" : "boolean";
      case 'y' -> boxed ? "Byte" : "byte";
      case 'n' -> boxed ? "Short" : "short";
      case 'i' -> boxed ? "Integer" : "int";
      case 'x' -> boxed ? "Long" : "long";
      case 'd' -> boxed ? "Double" : "double";
      case 'q' -> sig(type) + (boxed ? "Integer" : "int");
      case 'u', 't' -> sig(type) + (boxed ? "Long" : "long");
      case 's' -> "String";
      case 'o' -> text.use(ObjectPath.class);
      case 'g' -> text.use(Signature.class);
      case 'h' -> text.use(UnixFd.class);
      case 'v' -> text.use(Variant.class);
      case 'a' -> array(form.parts().get(0));
      default -> form.shared() ? form.name() : records.name(form);
    };
  }

  /** The one value that stands for a reply's or a signal's arguments. */
  String ofBody(Declaration member, List<Field> arguments, boolean boxed) {
    if (arguments.size() != 1) {
      return records.bodyName(member);
    }
    Form form = arguments.get(0).form();
    // A bare record would stand for several arguments.
    return (form.type().code() == '(' ? sig(form.type()) : "") + of(form, boxed);
  }

  List<String> parameters(List<Field> fields) {
    List<String> variables = JavaNames.variables(Field.arguments(fields));
    List<String> parameters = new ArrayList<>();
    for (int i = 0; i < fields.size(); i++) {
      String name = fields.get(i).argument().name();
      boolean implied = name.isEmpty() || name.equals(variables.get(i));
      parameters.add(
          (implied ? "" : text.annotation(Arg.class, name) + " ")
              + of(fields.get(i).form(), false)
              + " "
              + variables.get(i));
    }
    return parameters;
  }

  private String array(Form element) {
    return switch (element.type().code()) {
      case 'y' -> "byte[]";
      case '{' ->
          text.use(Map.class)
              + "<"
              + of(element.parts().get(0), true)
              + ", "
              + of(element.parts().get(1), true)
              + ">";
      default -> text.use(List.class) + "<" + of(element, true) + ">";
    };
  }

  private String sig(Type type) {
    return text.annotation(Sig.class, type.toString()) + " ";
  }
}
