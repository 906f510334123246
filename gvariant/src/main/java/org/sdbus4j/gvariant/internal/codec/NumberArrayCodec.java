package org.sdbus4j.gvariant.internal.codec;

import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;

/**
 * Carries a primitive array of numbers as one block of memory.
 *
 * @param integers the range rules of the elements, or null for doubles
 */
record NumberArrayCodec(Type type, Class<?> component, @Nullable IntegerCodec integers)
    implements Codec<Object> {

  /** The size in bytes of a type that the cursors move in bulk, or 0 for any other. */
  static int widthOf(Type element) {
    return switch (element.code()) {
      case 'y' -> 1;
      case 'n', 'q' -> 2;
      case 'i', 'u' -> 4;
      case 'x', 't', 'd' -> 8;
      default -> 0;
    };
  }

  @Override
  public void write(ValueWriter writer, Object array) {
    Mismatch.check(writer.nextType(), type);
    int length = Array.getLength(array);
    int width = widthOf(type.element());
    if (length > Integer.MAX_VALUE / width) {
      throw new ValueException(
          length + " elements of " + type + " exceed 2 GiB; send them in parts");
    }
    ByteBuffer block = ByteBuffer.allocate(length * width).order(ByteOrder.LITTLE_ENDIAN);
    if (integers != null && !integers.keepsBits()) {
      for (int i = 0; i < length; i++) {
        try {
          put(block, width, i, integers.toWire(get(array, i)));
        } catch (ValueException e) {
          throw Mismatch.atIndex(i, e);
        }
      }
    } else if (array instanceof short[] shorts) {
      block.asShortBuffer().put(shorts);
    } else if (array instanceof int[] ints) {
      block.asIntBuffer().put(ints);
    } else if (array instanceof long[] longs) {
      block.asLongBuffer().put(longs);
    } else {
      block.asDoubleBuffer().put((double[]) array);
    }
    writer.writeFixedArray(block);
  }

  @Override
  public Object read(ValueReader reader) {
    Mismatch.check(type, reader.nextType());
    ByteBuffer block = reader.readFixedArray();
    int length = block.remaining() / widthOf(type.element());
    Object array = Array.newInstance(component, length);
    if (integers != null && !integers.keepsBits()) {
      for (int i = 0; i < length; i++) {
        try {
          set(array, i, integers.toJava(take(block, integers.code())));
        } catch (ValueException e) {
          throw Mismatch.atIndex(i, e);
        }
      }
    } else if (array instanceof short[] shorts) {
      block.asShortBuffer().get(shorts);
    } else if (array instanceof int[] ints) {
      block.asIntBuffer().get(ints);
    } else if (array instanceof long[] longs) {
      block.asLongBuffer().get(longs);
    } else {
      block.asDoubleBuffer().get((double[]) array);
    }
    return array;
  }

  private static long get(Object array, int index) {
    if (array instanceof long[] longs) {
      return longs[index];
    } else if (array instanceof int[] ints) {
      return ints[index];
    }
    return array instanceof short[] shorts ? shorts[index] : ((byte[]) array)[index];
  }

  private static void set(Object array, int index, long value) {
    if (array instanceof long[] longs) {
      longs[index] = value;
    } else if (array instanceof int[] ints) {
      ints[index] = (int) value;
    } else if (array instanceof short[] shorts) {
      shorts[index] = (short) value;
    } else {
      ((byte[]) array)[index] = (byte) value;
    }
  }

  private static void put(ByteBuffer block, int width, int index, long value) {
    switch (width) {
      case 1 -> block.put(index, (byte) value);
      case 2 -> block.putShort(index * 2, (short) value);
      case 4 -> block.putInt(index * 4, (int) value);
      default -> block.putLong(index * 8, value);
    }
  }

  private static long take(ByteBuffer block, char code) {
    return switch (code) {
      case 'y' -> block.get() & 0xff;
      case 'n' -> block.getShort();
      case 'q' -> block.getShort() & 0xffff;
      case 'i' -> block.getInt();
      case 'u' -> Integer.toUnsignedLong(block.getInt());
      default -> block.getLong();
    };
  }
}
