package org.sdbus4j.gvariant.internal.text;

import java.nio.charset.StandardCharsets;
import java.util.HexFormat;

/** Strings and bytestrings between quotes, both ways. */
final class Quoting {
  /** The letters that stand for the controls from 7 to 13. */
  private static final String CONTROL_LETTERS = "abtnvfr";

  private static final int FIRST_LETTERED = 7;

  private Quoting() {}

  static void printString(String text, StringBuilder out) {
    char quote = text.indexOf('\'') < 0 ? '\'' : '"';
    out.append(quote);
    for (int i = 0; i < text.length(); ) {
      int c = text.codePointAt(i);
      i += Character.charCount(c);
      if (c == quote || c == '\\') {
        out.append('\\').append((char) c);
      } else if (c < 0x80 ? isPlain(c) : Printable.contains(c)) {
        out.appendCodePoint(c);
      } else if (hasLetter(c)) {
        out.append('\\').append(CONTROL_LETTERS.charAt(c - FIRST_LETTERED));
      } else if (Character.isBmpCodePoint(c)) {
        out.append("\\u").append(HexFormat.of().toHexDigits((char) c));
      } else {
        out.append("\\U").append(HexFormat.of().toHexDigits(c));
      }
    }
    out.append(quote);
  }

  /** Whether the only zero among the bytes is the last one. */
  static boolean isBytestring(byte[] bytes) {
    int length = 0;
    while (length < bytes.length && bytes[length] != 0) {
      length++;
    }
    return length == bytes.length - 1;
  }

  static void printBytestring(byte[] bytes, StringBuilder out) {
    char quote = '\'';
    for (byte b : bytes) {
      quote = b == '\'' ? '"' : quote;
    }
    out.append('b').append(quote);
    for (int i = 0; i < bytes.length - 1; i++) {
      int b = bytes[i] & 0xff;
      if (b == '"' || b == '\\') {
        out.append('\\').append((char) b);
      } else if (isPlain(b)) {
        out.append((char) b);
      } else if (hasLetter(b) && b != FIRST_LETTERED) { // Here GLib has no letter for the bell.
        out.append('\\').append(CONTROL_LETTERS.charAt(b - FIRST_LETTERED));
      } else {
        out.append('\\').append(b >> 6).append((b >> 3) & 7).append(b & 7);
      }
    }
    out.append(quote);
  }

  /** The string that a literal stands for. */
  static String parseString(String text, SyntaxNode literal) {
    return unescape(text, literal.start() + 1, literal.end() - 1, false);
  }

  /** The bytes that a bytestring stands for. As in C, the first zero is the last. */
  static byte[] parseBytestring(String text, SyntaxNode literal) {
    String bytes = unescape(text, literal.start() + 2, literal.end() - 1, true) + '\0';
    return bytes.substring(0, bytes.indexOf('\0') + 1).getBytes(StandardCharsets.ISO_8859_1);
  }

  /** With {@code asBytes}, each char of the result is one byte. */
  private static String unescape(String text, int from, int to, boolean asBytes) {
    StringBuilder out = new StringBuilder(to - from);
    int at = from;
    while (at < to) {
      boolean escaped = text.charAt(at) == '\\';
      int start = at;
      int c = text.codePointAt(escaped ? ++at : at);
      at += Character.charCount(c);
      if (!isCharacter(c)) {
        throw SyntaxNode.error(start, "a character", c == 0 ? "NUL" : "a lone surrogate");
      } else if (escaped && CONTROL_LETTERS.indexOf(c) >= 0) {
        out.append((char) (FIRST_LETTERED + CONTROL_LETTERS.indexOf(c)));
      } else if (escaped && !asBytes && (c == 'u' || c == 'U')) {
        int digits = c == 'u' ? 4 : 8;
        out.appendCodePoint(codePoint(text, start, digits, to));
        at += digits;
      } else if (escaped && asBytes && isOctal(c)) {
        int value = c - '0';
        while (at < start + 4 && isOctal(text.charAt(at))) {
          value = value * 8 + text.charAt(at++) - '0';
        }
        out.append((char) (value & 0xff));
      } else if (asBytes && c >= 0x80) {
        for (byte b : Character.toString(c).getBytes(StandardCharsets.UTF_8)) {
          out.append((char) (b & 0xff));
        }
      } else if (!escaped || c != '\n') {
        out.appendCodePoint(c);
      }
    }
    return out.toString();
  }

  private static int codePoint(String text, int escape, int digits, int limit) {
    int from = escape + 2;
    for (int i = from; i < from + digits; i++) {
      if (i == limit || !HexFormat.isHexDigit(text.charAt(i))) {
        throw SyntaxNode.error(
            escape, digits + " hexadecimal digits", SyntaxNode.excerpt(text, escape, i + 1));
      }
    }
    int c = HexFormat.fromHexDigits(text, from, from + digits);
    if (!isCharacter(c)) {
      throw SyntaxNode.error(
          escape,
          "a code point other than NUL or a surrogate",
          SyntaxNode.excerpt(text, escape, from + digits));
    }
    return c;
  }

  private static boolean isCharacter(int c) {
    return c > 0
        && c <= Character.MAX_CODE_POINT
        && (c < Character.MIN_SURROGATE || c > Character.MAX_SURROGATE);
  }

  private static boolean isPlain(int c) {
    return c >= ' ' && c <= '~';
  }

  private static boolean hasLetter(int c) {
    return c >= FIRST_LETTERED && c < FIRST_LETTERED + CONTROL_LETTERS.length();
  }

  private static boolean isOctal(int c) {
    return c >= '0' && c <= '7';
  }
}
