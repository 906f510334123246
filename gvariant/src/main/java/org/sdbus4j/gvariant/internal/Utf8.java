package org.sdbus4j.gvariant.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.ValueException;

/**
 * UTF-8 as both wire formats demand it: no NUL, no surrogate, no overlong form and nothing above
 * U+10FFFF. Unlike the JDK's conversions, these never replace a character.
 */
public final class Utf8 {
  /** The most bytes that one {@code char} of a string can need. */
  public static final int MAX_BYTES_PER_CHAR = 3;

  private static final long LOW_BITS = 0x0101010101010101L;
  private static final long HIGH_BITS = 0x8080808080808080L;

  /** Linking the VarHandle takes milliseconds, which only long text or much data pays back. */
  private static final int WORDWISE_FROM_LENGTH = 64;

  private static final int WORDWISE_FROM_ARRAY = 4096;

  private static final class Words {
    static final VarHandle LONGS =
        MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  }

  private Utf8() {}

  /**
   * The number of bytes that {@link #encode} writes.
   *
   * @throws ValueException if the text holds NUL or a lone surrogate
   */
  public static int length(String text) {
    long bytes = text.length();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == 0 || Character.isSurrogate(c)) {
        requirePair(text, i++);
        bytes += 2;
      } else if (c >= 0x80) {
        bytes += c < 0x800 ? 1 : 2;
      }
    }
    if (bytes >= Integer.MAX_VALUE) {
      throw new ValueException("a string of " + bytes + " bytes exceeds the limit of 2 GiB");
    }
    return (int) bytes;
  }

  /**
   * Writes the text, without a terminator, and returns the position after it. The target needs room
   * for {@link #length} bytes; {@link #MAX_BYTES_PER_CHAR} for each char is always enough.
   *
   * @throws ValueException if the text holds NUL or a lone surrogate; part may have been written
   */
  public static int encode(String text, byte[] target, int offset) {
    int length = text.length();
    for (int i = 0; i < length; i++) {
      char c = text.charAt(i);
      if (c == 0 || c >= 0x80) {
        return encodeRest(text, i, target, offset + i);
      }
      target[offset + i] = (byte) c;
    }
    return offset + length;
  }

  private static int encodeRest(String text, int from, byte[] target, int offset) {
    int at = offset;
    for (int i = from; i < text.length(); i++) {
      int c = text.charAt(i);
      if (c == 0 || Character.isSurrogate((char) c)) {
        c = requirePair(text, i++);
      }
      if (c < 0x80) {
        target[at++] = (byte) c;
        continue;
      }
      int trailing = c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
      target[at++] = (byte) ((0xff80 >> trailing) | (c >> (6 * trailing)));
      while (trailing-- > 0) {
        target[at++] = (byte) (0x80 | ((c >> (6 * trailing)) & 0x3f));
      }
    }
    return at;
  }

  private static int requirePair(String text, int index) {
    int codePoint = text.codePointAt(index);
    if (codePoint < Character.MIN_SUPPLEMENTARY_CODE_POINT) {
      String fault = codePoint == 0 ? "NUL" : "a lone surrogate";
      throw new ValueException(
          "a string holds " + fault + " at index " + index + "; remove it, or send bytes (ay)");
    }
    return codePoint;
  }

  /** The text of these bytes, or null if they hold NUL or are not UTF-8. */
  @SuppressWarnings("deprecation") // The one String constructor that is a bare copy of ASCII.
  public static @Nullable String decode(byte[] bytes, int offset, int length) {
    int end = offset + length;
    int at = skipAscii(bytes, offset, end);
    if (at == end) {
      return new String(bytes, 0, offset, length);
    }
    return isValid(bytes, at, end - at)
        ? new String(bytes, offset, length, StandardCharsets.UTF_8)
        : null;
  }

  /** Whether these bytes are UTF-8 without a NUL. */
  public static boolean isValid(byte[] bytes, int offset, int length) {
    return firstInvalid(bytes, offset, length) < 0;
  }

  /** The index in the array of the first NUL or malformed sequence, or -1 if there is none. */
  public static int firstInvalid(byte[] bytes, int offset, int length) {
    int end = offset + length;
    int at = skipAscii(bytes, offset, end);
    while (at < end) {
      int width = bytes[at] > 0 ? 1 : sequenceWidth(bytes, at, end);
      if (width == 0) {
        return at;
      }
      at += width;
    }
    return -1;
  }

  /** The width of the multi-byte sequence that starts here, or 0 if it is malformed. */
  private static int sequenceWidth(byte[] bytes, int at, int end) {
    int lead = bytes[at] & 0xff;
    int width = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (lead < 0xc2 || lead > 0xf4 || end - at < width) {
      return 0;
    }
    int codePoint = lead & (0x7f >> width);
    for (int i = 1; i < width; i++) {
      if ((bytes[at + i] & 0xc0) != 0x80) {
        return 0;
      }
      codePoint = (codePoint << 6) | (bytes[at + i] & 0x3f);
    }
    boolean allowed =
        switch (width) {
          case 2 -> true;
          case 3 -> codePoint >= 0x800 && !Character.isSurrogate((char) codePoint);
          default -> Character.isSupplementaryCodePoint(codePoint);
        };
    return allowed ? width : 0;
  }

  private static int skipAscii(byte[] bytes, int from, int end) {
    int at = from;
    if (bytes.length >= WORDWISE_FROM_ARRAY || end - at >= WORDWISE_FROM_LENGTH) {
      // A word may reach past the text, so that short text takes one step.
      while (at <= bytes.length - Long.BYTES) {
        long word = (long) Words.LONGS.get(bytes, at);
        // Subtracting one from each byte sets the top bit of a NUL.
        long stops = (word | (word - LOW_BITS)) & HIGH_BITS;
        if (stops != 0 || end - at <= Long.BYTES) {
          return Math.min(at + (Long.numberOfTrailingZeros(stops) >> 3), end);
        }
        at += Long.BYTES;
      }
    }
    while (at < end && bytes[at] > 0) {
      at++;
    }
    return at;
  }
}
