package org.sdbus4j.internal.label;

import java.util.HashSet;
import java.util.Set;

/** Unsigned numbers and bitmaps in network order. The caller has checked the bounds. */
final class OptionBytes {
  private OptionBytes() {}

  static int u8(byte[] bytes, int at) {
    return Byte.toUnsignedInt(bytes[at]);
  }

  static int u16(byte[] bytes, int at) {
    return u8(bytes, at) << 8 | u8(bytes, at + 1);
  }

  static long u32(byte[] bytes, int at) {
    return (long) u16(bytes, at) << 16 | u16(bytes, at + 2);
  }

  /** The numbers of the bits that are set. The top bit of the first byte is 0. */
  static Set<Integer> bitmap(byte[] bytes, int from, int to) {
    Set<Integer> numbers = new HashSet<>();
    for (int bit = 0; bit < (to - from) * 8; bit++) {
      if ((bytes[from + bit / 8] & (0x80 >> (bit % 8))) != 0) {
        numbers.add(bit);
      }
    }
    return numbers;
  }

  static void requireZeros(byte[] bytes, int from, int to) {
    for (int at = from; at < to; at++) {
      require(bytes[at] == 0, "The padding is not zero at byte " + at);
    }
  }

  static void require(boolean condition, String fault) {
    if (!condition) {
      throw new IllegalArgumentException(fault);
    }
  }
}
