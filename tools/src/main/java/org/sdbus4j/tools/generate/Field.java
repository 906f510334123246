package org.sdbus4j.tools.generate;

import java.util.List;
import org.sdbus4j.tools.introspection.Argument;

/** A parameter or a record's component. */
record Field(Argument argument, Form form) {
  /** The components of a struct that has no names. */
  static List<Field> of(Form struct) {
    return struct.parts().stream()
        .map(part -> new Field(new Argument("", part.type().toString(), List.of(), "", 0), part))
        .toList();
  }

  static List<Argument> arguments(List<Field> fields) {
    return fields.stream().map(Field::argument).toList();
  }
}
