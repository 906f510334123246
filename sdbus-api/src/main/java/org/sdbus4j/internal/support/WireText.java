package org.sdbus4j.internal.support;

/** Makes any text fit to be sent. */
public final class WireText {
  private WireText() {}

  /** Puts the replacement character for each NUL and lone surrogate, which D-Bus forbids. */
  public static String sanitize(String text) {
    StringBuilder clean = new StringBuilder(text.length());
    for (int at = 0; at < text.length(); ) {
      int point = text.codePointAt(at);
      boolean forbidden = point == 0 || Character.getType(point) == Character.SURROGATE;
      clean.appendCodePoint(forbidden ? 0xfffd : point);
      at += Character.charCount(point);
    }
    return clean.toString();
  }
}
