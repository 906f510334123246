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

  /** The little-endian bytes of a value in its natural form. */
  static byte[] bytes(Type type, Object natural) {
    return switch (type.code) {
      case 'b' -> number((Boolean) natural ? 1 : 0, 1);
      case 'd' -> number(Double.doubleToRawLongBits((Double) natural), 8);
      case 's', 'o', 'g' -> text(natural.toString());
      default -> number(((Number) natural).longValue(), type.fixedSize);
    };
  }

  /** The value in the form that {@link Codec#dynamic} reads it in. */
  static Object natural(Type type, Source source, int start, int end) {
    return switch (type.code) {
      case 'b' -> source.number(start, end, 1) != 0;
      case 'y' -> (byte) source.number(start, end, 1);
      case 'n' -> (short) source.number(start, end, 2);
      case 'q' -> (int) source.number(start, end, 2);
      case 'i' -> (int) source.number(start, end, 4);
      case 'u' -> source.number(start, end, 4);
      case 'x', 't' -> source.number(start, end, 8);
      case 'd' -> Double.longBitsToDouble(source.number(start, end, 8));
      case 'o' -> ObjectPath.orRoot(source.string(start, end));
      case 'g' -> Signature.orEmpty(source.string(start, end));
      default -> source.string(start, end);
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
