package org.sdbus4j.kdbus.internal.wire;

/** Little-endian numbers of any width. */
final class LittleEndian {
  private LittleEndian() {}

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
}
