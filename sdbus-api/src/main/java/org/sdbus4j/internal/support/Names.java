package org.sdbus4j.internal.support;

import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.ObjectPath;

/** The specification's rules for names. Each check returns its argument or fails with EINVAL. */
public final class Names {
  /** The name of the bus itself, and of its main interface. */
  public static final String DRIVER = "org.freedesktop.DBus";

  /** The path of the bus's own object. */
  public static final String DRIVER_PATH = "/org/freedesktop/DBus";

  private static final int MAX_LENGTH = 255;
  private static final String DOTTED =
      "two or more elements joined by '.', each of letters, digits and '_', not starting with a"
          + " digit";

  private Names() {}

  public static boolean isUnique(String busName) {
    return busName.startsWith(":");
  }

  /** Whether the name can change hands, unlike a unique name and the bus's own. */
  public static boolean isTransferable(String busName) {
    return !isUnique(busName) && !busName.equals(DRIVER);
  }

  public static boolean isBusName(String name) {
    return busNameElements(name) >= 2;
  }

  public static String requireBusName(String name) {
    if (!isBusName(name)) {
      throw invalid("bus name", name, "a unique name such as :1.42, or " + DOTTED + " ('-' too)");
    }
    return name;
  }

  /** Like a bus name, but one element is enough. */
  public static String requireNamespace(String name) {
    if (busNameElements(name) < 1) {
      throw invalid("namespace", name, "the first elements of a bus name, such as org.example");
    }
    return name;
  }

  public static String requireInterface(String name) {
    if (elements(name, 0, false, false) < 2) {
      throw invalid("interface name", name, DOTTED);
    }
    return name;
  }

  public static String requireErrorName(String name) {
    if (elements(name, 0, false, false) < 2) {
      throw invalid("error name", name, DOTTED);
    }
    return name;
  }

  public static String requireMember(String name) {
    if (elements(name, 0, false, false) != 1) {
      throw invalid("member name", name, "letters, digits and '_', not starting with a digit");
    }
    return name;
  }

  public static String requirePath(String path) {
    if (!ObjectPath.isValid(path)) {
      throw new BusException(
          Errno.EINVAL,
          "Invalid object path "
              + quote(path)
              + ": expected '/', or elements of letters, digits and '_' that each follow one '/'");
    }
    return path;
  }

  private static int busNameElements(String name) {
    boolean unique = isUnique(name);
    return elements(name, unique ? 1 : 0, true, unique);
  }

  /** Counts the dot-separated elements, or gives 0 if one is malformed. */
  private static int elements(String name, int from, boolean hyphens, boolean digitFirst) {
    if (name.length() > MAX_LENGTH) {
      return 0;
    }
    int count = 0;
    boolean atStart = true;
    for (int i = from; i < name.length(); i++) {
      char c = name.charAt(i);
      if ((c >= 'a' && c <= 'z')
          || (c >= 'A' && c <= 'Z')
          || c == '_'
          || (c == '-' && hyphens)
          || (c >= '0' && c <= '9' && (digitFirst || !atStart))) {
        count += atStart ? 1 : 0;
        atStart = false;
      } else if (c == '.' && !atStart) {
        atStart = true;
      } else {
        return 0;
      }
    }
    return atStart ? 0 : count;
  }

  private static BusException invalid(String kind, String name, String rule) {
    String expected = name.length() > MAX_LENGTH ? "at most 255 bytes" : rule;
    return new BusException(
        Errno.EINVAL, "Invalid " + kind + " " + quote(name) + ": expected " + expected);
  }

  private static String quote(String text) {
    return "'" + (text.length() > 300 ? text.substring(0, 300) + "..." : text) + "'";
  }
}
