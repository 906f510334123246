package org.sdbus4j.gvariant;

import org.jspecify.annotations.Nullable;

/** A valid object path, such as {@code /org/example/Counter}: the Java form of type {@code o}. */
public final class ObjectPath implements Comparable<ObjectPath> {
  /** The path {@code /}. */
  public static final ObjectPath ROOT = new ObjectPath("/");

  private final String path;

  private ObjectPath(String path) {
    this.path = path;
  }

  /**
   * Checks and wraps a path.
   *
   * @throws ValueException with the position and the cause, if it is not valid
   */
  public static ObjectPath of(String path) {
    int at = firstFault(path);
    if (at < 0) {
      return new ObjectPath(path);
    }
    String cause =
        at == 0
            ? "it must start with '/'"
            : path.charAt(at) == '/'
                ? "an element is empty; remove the '/'"
                : "elements hold only A-Z, a-z, 0-9 and '_'";
    throw new ValueException(
        "invalid object path " + TypeParser.quote(path) + " at position " + at + ": " + cause);
  }

  /** Whether this is an object path. Compare {@code sd_bus_object_path_is_valid}. */
  public static boolean isValid(String path) {
    return firstFault(path) < 0;
  }

  static ObjectPath orRoot(String path) {
    return isValid(path) ? new ObjectPath(path) : ROOT;
  }

  private static int firstFault(String path) {
    if (path.isEmpty() || path.charAt(0) != '/') {
      return 0;
    }
    int last = path.length() - 1;
    for (int i = 1; i <= last; i++) {
      char c = path.charAt(i);
      boolean allowed =
          (c >= 'a' && c <= 'z')
              || (c >= 'A' && c <= 'Z')
              || (c >= '0' && c <= '9')
              || c == '_'
              || (c == '/' && i < last && path.charAt(i - 1) != '/');
      if (!allowed) {
        return i;
      }
    }
    return -1;
  }

  @Override
  public int compareTo(ObjectPath other) {
    return path.compareTo(other.path);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof ObjectPath that && path.equals(that.path);
  }

  @Override
  public int hashCode() {
    return path.hashCode();
  }

  /** The path itself. */
  @Override
  public String toString() {
    return path;
  }
}
