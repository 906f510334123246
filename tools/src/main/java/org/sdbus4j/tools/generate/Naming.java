package org.sdbus4j.tools.generate;

import java.util.List;
import org.sdbus4j.tools.introspection.Argument;

/**
 * What the XML calls the structs in a type. It has the tree of the type, as far as it knows names.
 *
 * @param name a struct's, with {@code ::} after each namespace; or empty
 * @param components a struct's, or empty if the XML names none
 * @param parts for an array's element, an entry's key and value, or a struct's members
 */
record Naming(String name, String documentation, List<Argument> components, List<Naming> parts) {
  static final Naming NONE = around(List.of());

  static Naming around(List<Naming> parts) {
    return new Naming("", "", List.of(), parts);
  }

  static Naming ofList(Naming element) {
    return around(List.of(element));
  }

  /** A key is never a struct. */
  static Naming ofMap(Naming value) {
    return ofList(around(List.of(NONE, value)));
  }

  Naming part(int index) {
    return index < parts.size() ? parts.get(index) : NONE;
  }

  boolean isEmpty() {
    return name.isEmpty() && parts.stream().allMatch(Naming::isEmpty);
  }
}
