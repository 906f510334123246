package org.sdbus4j.gvariant;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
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

  /**
   * The child of {@code prefix} that encodes any text: {@code ssh.service} becomes the element
   * {@code ssh_2eservice}. Compare {@code sd_bus_path_encode}.
   *
   * @throws ValueException if the prefix is not a valid path, or the id holds a NUL or half a
   *     surrogate pair
   */
  public static ObjectPath encode(String prefix, String id) {
    return new ObjectPath(of(prefix).childPrefix() + PathLabels.escape(id));
  }

  /**
   * The id that this path stands for below {@code prefix}. Compare {@code sd_bus_path_decode}.
   *
   * <p>As in sd-bus, the prefix itself gives the empty id, a deeper path keeps its slashes, and an
   * underscore that starts no escape stays. So several paths give the same id, and an id may be any
   * text, such as {@code ../secret}.
   *
   * @return empty if the path is outside the prefix, or escapes a NUL or bytes that are not UTF-8
   * @throws ValueException if the prefix is not a valid path
   */
  public Optional<String> decode(String prefix) {
    String start = of(prefix).childPrefix();
    if (path.equals(prefix)) {
      return Optional.of("");
    }
    return path.startsWith(start)
        ? Optional.ofNullable(PathLabels.unescape(path.substring(start.length())))
        : Optional.empty();
  }

  /**
   * Fills each {@code %} of a template, such as {@code /org/example/user/%/job_%}, with an id that
   * is escaped as by {@link #encode}. Compare {@code sd_bus_path_encode_many}.
   *
   * @throws ValueException if the template is not a path with at most one {@code %} in each
   *     element, if the number of ids is wrong, or if {@link #encode} would refuse one
   */
  public static ObjectPath encodeMany(String template, String... ids) {
    requireTemplate(template);
    String[] literals = template.split("%", -1);
    if (ids.length != literals.length - 1) {
      throw new ValueException(
          "the path template %s needs one id for each '%%': %d, not %d"
              .formatted(TypeParser.quote(template), literals.length - 1, ids.length));
    }
    StringBuilder path = new StringBuilder(literals[0]);
    for (int i = 0; i < ids.length; i++) {
      path.append(PathLabels.escape(ids[i])).append(literals[i + 1]);
    }
    return new ObjectPath(path.toString());
  }

  /**
   * The id at each {@code %} of a template. Compare {@code sd_bus_path_decode_many}.
   *
   * @return empty if the path does not match, or escapes a NUL or bytes that are not UTF-8
   * @throws ValueException if the template is not a path with at most one {@code %} in each element
   */
  public Optional<List<String>> decodeMany(String template) {
    requireTemplate(template);
    String[] patterns = template.split("/", -1);
    String[] elements = path.split("/", -1);
    if (patterns.length != elements.length) {
      return Optional.empty();
    }
    List<String> ids = new ArrayList<>();
    for (int i = 0; i < patterns.length; i++) {
      if (patterns[i].contains("%")) {
        String id = idIn(elements[i], patterns[i]);
        if (id == null) {
          return Optional.empty();
        }
        ids.add(id);
      } else if (!patterns[i].equals(elements[i])) {
        return Optional.empty();
      }
    }
    return Optional.of(List.copyOf(ids));
  }

  private static @Nullable String idIn(String element, String pattern) {
    int start = pattern.indexOf('%');
    String suffix = pattern.substring(start + 1);
    int end = element.length() - suffix.length();
    return start <= end && element.regionMatches(0, pattern, 0, start) && element.endsWith(suffix)
        ? PathLabels.unescape(element.substring(start, end))
        : null;
  }

  private static void requireTemplate(String template) {
    boolean valid = isValid(template.replace('%', '_'));
    for (String element : template.split("/", -1)) {
      valid &= element.indexOf('%') == element.lastIndexOf('%');
    }
    if (!valid) {
      throw new ValueException(
          "invalid path template "
              + TypeParser.quote(template)
              + ": it must be an object path with at most one '%' in each element");
    }
  }

  private String childPrefix() {
    return equals(ROOT) ? path : path + "/";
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
