package org.sdbus4j.tools.generate;

import java.util.List;
import java.util.Map;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Signature;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.tools.introspection.Argument;

/** Spells wire types in Java, with {@code @Sig} only where the default would be another type. */
final class JavaTypes {
  private final SourceText text;
  private final Records records;

  JavaTypes(SourceText text, Records records) {
    this.text = text;
    this.records = records;
  }

  String of(Type type, boolean boxed) {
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
      case 'a' -> array(type.element());
      default -> records.name(Records.components(type));
    };
  }

  /** The one value that stands for a reply's or a signal's arguments. */
  String ofBody(List<Argument> arguments, boolean boxed) {
    if (arguments.size() != 1) {
      return records.name(arguments);
    }
    Type type = Type.of(arguments.get(0).type());
    // A bare record would stand for several arguments.
    return (type.code() == '(' ? sig(type) : "") + of(type, boxed);
  }

  private String array(Type element) {
    return switch (element.code()) {
      case 'y' -> "byte[]";
      case '{' ->
          text.use(Map.class)
              + "<"
              + of(element.members().get(0), true)
              + ", "
              + of(element.members().get(1), true)
              + ">";
      default -> text.use(List.class) + "<" + of(element, true) + ">";
    };
  }

  private String sig(Type type) {
    return text.annotation(Sig.class, type.toString()) + " ";
  }
}
