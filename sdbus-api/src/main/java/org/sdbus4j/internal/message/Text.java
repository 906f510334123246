package org.sdbus4j.internal.message;

/** Makes any text fit to be sent. */
public final class Text {
  private Text() {}

  /** Puts the replacement character for each NUL and lone surrogate, which D-Bus forbids. */
  public static String mend(String text) {
    StringBuilder mended = new StringBuilder(text.length());
    for (int at = 0; at < text.length(); ) {
      int point = text.codePointAt(at);
      boolean forbidden = point == 0 || Character.getType(point) == Character.SURROGATE;
      mended.appendCodePoint(forbidden ? 0xfffd : point);
      at += Character.charCount(point);
    }
    return mended.toString();
  }
}
