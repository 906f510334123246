package org.sdbus4j.gvariant.internal.codec;

import java.math.BigInteger;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;

/**
 * Carries a Java integer of any width as any integer type, and refuses what does not fit either
 * side.
 *
 * <p>Two pairs keep their bits instead of their sign, as Java has nothing wider that is natural: a
 * {@code byte} as {@code y}, and a {@code long} as {@code t}.
 *
 * @param bits the width of the Java type
 */
record IntegerCodec(Type type, char code, int bits) implements Codec<Object> {
  IntegerCodec(Type type, int bits) {
    this(type, type.code(), bits);
  }

  static boolean isInteger(Type type) {
    return "ynqiuxth".indexOf(type.code()) >= 0;
  }

  /** The width of a primitive integer or its box, or 0 for any other class. */
  static int bitsOf(Class<?> c) {
    if (c == int.class || c == Integer.class) {
      return Integer.SIZE;
    } else if (c == long.class || c == Long.class) {
      return Long.SIZE;
    } else if (c == short.class || c == Short.class) {
      return Short.SIZE;
    }
    return c == byte.class || c == Byte.class ? Byte.SIZE : 0;
  }

  /**
   * Writes a number of any class as an integer type or {@code d}, unless its class cannot be one.
   */
  static boolean writeAny(ValueWriter writer, Type type, Number value) {
    int bits = bitsOf(value.getClass());
    long number = value.longValue();
    if (type.code() == 'd' && (bits != 0 || value instanceof Float)) {
      double converted = value.doubleValue();
      if (bits != 0 && ((long) converted != number || number == Long.MAX_VALUE)) {
        throw doesNotFit(value, type);
      }
      writer.writeDouble(converted);
      return true;
    }
    if (!isInteger(type)) {
      return false;
    }
    if (bits == 0 && value instanceof BigInteger big) {
      if (type.code() == 't' ? big.signum() < 0 || big.bitLength() > 64 : big.bitLength() > 63) {
        throw doesNotFit(value, type);
      }
      bits = Long.SIZE;
    }
    if (bits != 0) {
      new IntegerCodec(type, bits).writeLong(writer, number);
    }
    return bits != 0;
  }

  /** Whether every bit pattern stands for itself on the other side. */
  boolean keepsBits() {
    return switch (code) {
      case 'y' -> bits == Byte.SIZE;
      case 'n' -> bits == Short.SIZE;
      case 'i', 'h' -> bits == Integer.SIZE;
      case 'x', 't' -> bits == Long.SIZE;
      default -> false;
    };
  }

  /** Returns a Java value that the wire type can hold. */
  long toWire(long value) {
    boolean fits =
        switch (code) {
          case 'y' -> value >>> 8 == 0;
          case 'n' -> value == (short) value;
          case 'q' -> value >>> 16 == 0;
          case 'i', 'h' -> value == (int) value;
          case 'u' -> value >>> 32 == 0;
          case 't' -> value >= 0;
          default -> true;
        };
    if (!fits && !keepsBits()) {
      throw doesNotFit(value, type);
    }
    return value;
  }

  /** Returns a wire value that the Java type can hold. */
  long toJava(long value) {
    int spare = Long.SIZE - bits;
    if (!keepsBits() && ((value << spare) >> spare != value || (code == 't' && value < 0))) {
      throw doesNotFit(
          code == 't' ? Long.toUnsignedString(value) : Long.toString(value),
          (bits == 8 ? "a byte" : bits == 16 ? "a short" : "an int") + "; read it as a long");
    }
    return value;
  }

  void writeLong(ValueWriter writer, long value) {
    long checked = toWire(value);
    switch (code) {
      case 'y' -> writer.writeByte((byte) checked);
      case 'n' -> writer.writeShort((short) checked);
      case 'q' -> writer.writeUnsignedShort((int) checked);
      case 'i' -> writer.writeInt((int) checked);
      case 'h' -> writer.writeHandle((int) checked);
      case 'u' -> writer.writeUnsignedInt(checked);
      case 'x' -> writer.writeLong(checked);
      default -> writer.writeUnsignedLong(checked);
    }
  }

  long readLong(ValueReader reader) {
    return toJava(
        switch (code) {
          case 'y' -> reader.readByte() & 0xff;
          case 'n' -> reader.readShort();
          case 'q' -> reader.readUnsignedShort();
          case 'i' -> reader.readInt();
          case 'h' -> reader.readHandle();
          case 'u' -> reader.readUnsignedInt();
          case 'x' -> reader.readLong();
          default -> reader.readUnsignedLong();
        });
  }

  @Override
  public void write(ValueWriter writer, Object value) {
    writeLong(writer, ((Number) value).longValue());
  }

  @Override
  public Object read(ValueReader reader) {
    long value = readLong(reader);
    return switch (bits) {
      case Byte.SIZE -> Byte.valueOf((byte) value);
      case Short.SIZE -> Short.valueOf((short) value);
      case Integer.SIZE -> Integer.valueOf((int) value);
      default -> Long.valueOf(value);
    };
  }

  private static ValueException doesNotFit(Object value, Object target) {
    return new ValueException(value + " does not fit in " + target);
  }
}
