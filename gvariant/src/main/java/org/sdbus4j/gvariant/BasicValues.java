package org.sdbus4j.gvariant;

import org.sdbus4j.gvariant.internal.Utf8;

/**
 * Moves one basic value between a cursor and its bytes. Most variants on a bus hold such a value,
 * and this spares them a reader or writer of their own.
 */
final class BasicValues {
  private BasicValues() {}

  /** Whether this class takes the type. Handles need the descriptors, and go the general way. */
  static boolean takes(Type type) {
    return type.isBasic() && type.code != 'h';
  }

  /** Reads the next value into its little-endian normal form. */
  static byte[] read(Type type, ValueReader reader) {
    return switch (type.code) {
      case 'b' -> number(reader.readBoolean() ? 1 : 0, 1);
      case 'y' -> number(reader.readByte(), 1);
      case 'n' -> number(reader.readShort(), 2);
      case 'q' -> number(reader.readUnsignedShort(), 2);
      case 'i' -> number(reader.readInt(), 4);
      case 'u' -> number(reader.readUnsignedInt(), 4);
      case 'x' -> number(reader.readLong(), 8);
      case 't' -> number(reader.readUnsignedLong(), 8);
      case 'd' -> number(Double.doubleToRawLongBits(reader.readDouble()), 8);
      case 'o' -> text(reader.readObjectPath().toString());
      case 'g' -> text(reader.readSignature().toString());
      default -> text(reader.readString());
    };
  }

  private static byte[] number(long bits, int width) {
    byte[] bytes = new byte[width];
    Sink.put(bytes, 0, bits, width);
    return bytes;
  }

  private static byte[] text(String text) {
    byte[] bytes = new byte[Utf8.length(text) + 1];
    Utf8.encode(text, bytes, 0);
    return bytes;
  }

  static void write(Type type, Source source, int start, int end, ValueWriter writer) {
    long bits = type.fixedSize == 0 ? 0 : source.number(start, end, type.fixedSize);
    switch (type.code) {
      case 'b' -> writer.writeBoolean(bits != 0);
      case 'y' -> writer.writeByte((byte) bits);
      case 'n' -> writer.writeShort((short) bits);
      case 'q' -> writer.writeUnsignedShort((int) bits);
      case 'i' -> writer.writeInt((int) bits);
      case 'u' -> writer.writeUnsignedInt(bits);
      case 'x' -> writer.writeLong(bits);
      case 't' -> writer.writeUnsignedLong(bits);
      case 'd' -> writer.writeDouble(Double.longBitsToDouble(bits));
      case 'o' -> writer.writeObjectPath(ObjectPath.orRoot(source.string(start, end)));
      case 'g' -> writer.writeSignature(Signature.orEmpty(source.string(start, end)));
      default -> writer.writeString(source.string(start, end));
    }
  }
}
