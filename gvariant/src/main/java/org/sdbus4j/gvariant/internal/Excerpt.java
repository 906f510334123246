package org.sdbus4j.gvariant.internal;

import org.jspecify.annotations.Nullable;

/** Makes a peer's text fit for an error or a log: short, and on one line. */
public final class Excerpt {
  private static final int NAME_LENGTH = 255;

  private Excerpt() {}

  /** Long enough for any name of a bus, interface or member. */
  public static String of(@Nullable Object value) {
    return of(String.valueOf(value), NAME_LENGTH);
  }

  /** The first characters, with a question mark for each that could steer a terminal. */
  public static String of(String text, int length) {
    StringBuilder shown = new StringBuilder();
    text.codePoints()
        .limit(length)
        .forEach(point -> shown.appendCodePoint(isControl(point) ? '?' : point));
    return text.codePoints().skip(length).findAny().isPresent() ? shown + "..." : shown.toString();
  }

  private static boolean isControl(int point) {
    return switch (Character.getType(point)) {
      case Character.CONTROL,
          Character.FORMAT,
          Character.LINE_SEPARATOR,
          Character.PARAGRAPH_SEPARATOR ->
          true;
      default -> false;
    };
  }
}
