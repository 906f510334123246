package org.sdbus4j.dbus1.internal.wire;

/** Where things are in a message's first sixteen bytes, and the codes of the fields behind them. */
final class HeaderLayout {
  static final int BYTE_ORDER = 0;
  static final int TYPE = 1;
  static final int FLAGS = 2;
  static final int VERSION = 3;
  static final int BODY_LENGTH = 4;
  static final int SERIAL = 8;
  static final int FIELDS_LENGTH = 12;
  static final int FIELDS = 16;

  static final byte LITTLE_ENDIAN = 'l';
  static final byte BIG_ENDIAN = 'B';
  static final byte PROTOCOL_VERSION = 1;

  static final int PATH = 1;
  static final int INTERFACE = 2;
  static final int MEMBER = 3;
  static final int ERROR_NAME = 4;
  static final int REPLY_SERIAL = 5;
  static final int DESTINATION = 6;
  static final int SENDER = 7;
  static final int SIGNATURE = 8;
  static final int UNIX_FDS = 9;

  /** A field that holds a {@code u} is one aligned word: four bytes of tag, and the value. */
  static final int NUMBER_FIELD_SIZE = 8;

  private static final String FIELD_TYPES = "-osssussgu";

  private HeaderLayout() {}

  /** The type that a known field must have. */
  static char fieldType(int field) {
    return FIELD_TYPES.charAt(field);
  }

  /** A field's first four bytes, little endian: its code and the signature of its variant. */
  static int fieldTag(int field) {
    return field | 1 << 8 | fieldType(field) << 16;
  }

  static boolean isBigEndian(byte[] bytes, int start) {
    return bytes[start + BYTE_ORDER] == BIG_ENDIAN;
  }

  /** Where the body starts in a message whose length has been checked. */
  static int bodyStart(byte[] message) {
    return Dbus1Format.align(
        FIELDS + Dbus1Format.getInt(message, FIELDS_LENGTH, isBigEndian(message, 0)), 8);
  }
}
