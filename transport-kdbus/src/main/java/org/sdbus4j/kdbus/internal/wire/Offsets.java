package org.sdbus4j.kdbus.internal.wire;

/** Little-endian numbers of any width, and the width of GVariant's framing offsets. */
final class Offsets {
  private Offsets() {}

  static long read(byte[] bytes, int at, int width) {
    long value = 0;
    for (int i = width - 1; i >= 0; i--) {
      value = value << 8 | (bytes[at + i] & 0xff);
    }
    return value;
  }

  static void write(byte[] bytes, int at, long value, int width) {
    for (int i = 0; i < width; i++) {
      bytes[at + i] = (byte) (value >>> (8 * i));
    }
  }

  /** The width of the offsets in a container of that size. */
  static int widthIn(long size) {
    return size <= 0xff ? 1 : size <= 0xffff ? 2 : 4;
  }

  /** The width of that many offsets behind that much content. */
  static int widthFor(long content, int count) {
    return widthIn(content + count) == 1 ? 1 : widthIn(content + 2L * count);
  }
}
