package org.sdbus4j.tools.introspection;

import java.util.List;
import java.util.Optional;

/** An {@code annotation} element. */
public record Annotation(String name, String value, int line) {
  public static final String DEPRECATED = "org.freedesktop.DBus.Deprecated";
  public static final String NO_REPLY = "org.freedesktop.DBus.Method.NoReply";
  public static final String EMITS_CHANGED = "org.freedesktop.DBus.Property.EmitsChangedSignal";

  /**
   * Telepathy's attribute of an argument or property, which is kept as if it were an annotation.
   */
  public static final String TELEPATHY_TYPE = "tp:type";

  static Optional<String> find(List<Annotation> annotations, String name) {
    return annotations.stream().filter(a -> a.name.equals(name)).map(a -> a.value).findFirst();
  }
}
