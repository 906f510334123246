package org.sdbus4j.dbus1.internal.wire;

/** The specification's limits, and how numbers are laid out. */
final class Dbus1Format {
  static final int MAX_MESSAGE = 128 << 20;
  static final int MAX_ARRAY = 64 << 20;
  static final int MAX_SIGNATURE = 255;

  /** How deep containers of all kinds may nest in a value, through variants. */
  static final int MAX_DEPTH = 64;

  private Dbus1Format() {}

  static int alignment(char code) {
    return switch (code) {
      case 'y', 'g', 'v' -> 1;
      case 'n', 'q' -> 2;
      case 'x', 't', 'd', '(', '{' -> 8;
      default -> 4;
    };
  }

  /** The size of a type for which any bytes are a valid value, or else 0. */
  static int plainSize(char code) {
    return switch (code) {
      case 'y', 'n', 'q', 'i', 'u', 'h', 'x', 't', 'd' -> alignment(code);
      default -> 0;
    };
  }

  static int align(int position, int alignment) {
    return (position + alignment - 1) & -alignment;
  }

  static short getShort(byte[] bytes, int at, boolean bigEndian) {
    short value = (short) ((bytes[at] & 0xff) | bytes[at + 1] << 8);
    return bigEndian ? Short.reverseBytes(value) : value;
  }

  static int getInt(byte[] bytes, int at, boolean bigEndian) {
    int value =
        (bytes[at] & 0xff)
            | (bytes[at + 1] & 0xff) << 8
            | (bytes[at + 2] & 0xff) << 16
            | bytes[at + 3] << 24;
    return bigEndian ? Integer.reverseBytes(value) : value;
  }

  static long getLong(byte[] bytes, int at, boolean bigEndian) {
    long value =
        (getInt(bytes, at, false) & 0xffffffffL) | (long) getInt(bytes, at + 4, false) << 32;
    return bigEndian ? Long.reverseBytes(value) : value;
  }

  static void putShort(byte[] bytes, int at, short value, boolean bigEndian) {
    short little = bigEndian ? Short.reverseBytes(value) : value;
    bytes[at] = (byte) little;
    bytes[at + 1] = (byte) (little >> 8);
  }

  static void putInt(byte[] bytes, int at, int value, boolean bigEndian) {
    int little = bigEndian ? Integer.reverseBytes(value) : value;
    bytes[at] = (byte) little;
    bytes[at + 1] = (byte) (little >> 8);
    bytes[at + 2] = (byte) (little >> 16);
    bytes[at + 3] = (byte) (little >> 24);
  }

  static void putLong(byte[] bytes, int at, long value, boolean bigEndian) {
    long little = bigEndian ? Long.reverseBytes(value) : value;
    putInt(bytes, at, (int) little, false);
    putInt(bytes, at + 4, (int) (little >> 32), false);
  }
}
