package org.sdbus4j.kdbus.internal.connection;

/** Connection ids as unique names: id 7 is {@code :1.7}. */
public final class Ids {
  /** Stands for a unique name that no kdbus connection can have. */
  static final long NOBODY = Long.MAX_VALUE;

  private static final String PREFIX = ":1.";

  private Ids() {}

  static String name(long id) {
    return PREFIX.concat(Long.toUnsignedString(id));
  }

  /** The id in a unique name, or {@link #NOBODY}. */
  public static long of(String uniqueName) {
    if (!uniqueName.startsWith(PREFIX) || uniqueName.startsWith("0", PREFIX.length())) {
      return NOBODY;
    }
    try {
      long id = Long.parseLong(uniqueName, PREFIX.length(), uniqueName.length(), 10);
      return id > 0 ? id : NOBODY;
    } catch (NumberFormatException e) {
      return NOBODY;
    }
  }
}
