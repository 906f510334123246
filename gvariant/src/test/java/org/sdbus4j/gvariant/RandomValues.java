package org.sdbus4j.gvariant;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;

/** Random types, values and damage, all determined by a seed. */
final class RandomValues {
  private static final String BASIC = "bynqiuxthdsog";
  private static final int[] CODE_POINTS = {
    'a', 'Z', '0', ' ', '\'', '"', '\\', '\n', 1, 0x7f, 0x80, 0xe9, 0x7ff, 0x800, 0x20ac, 0xd7ff,
    0xe000, 0xffff, 0x10000, 0x1f600, 0x10ffff
  };
  private static final long[] EDGES = {0, 1, -1, 0x7f, 0x80, Long.MIN_VALUE, Long.MAX_VALUE};

  private final Random random;

  RandomValues(long seed) {
    random = new Random(seed);
  }

  /** A generator for each try of a property. */
  static Arbitrary<RandomValues> generators() {
    return Arbitraries.randomValue(random -> new RandomValues(random.nextLong()));
  }

  /** Values of any type. Their doubles are never NaN, whose bits no text can carry. */
  static Arbitrary<Variant> values() {
    return generators().map(RandomValues::value);
  }

  Variant value() {
    return value(type(4));
  }

  Variant value(Type type) {
    return Variant.build(type, writer -> write(writer, 3));
  }

  /** A type with at most this many levels of containers. */
  Type type(int levels) {
    return switch (random.nextInt(levels == 0 ? 3 : 12)) {
      case 0, 1 -> basicType();
      case 2 -> Type.of(random.nextBoolean() ? "v" : "s");
      case 3, 4, 5 -> Type.array(type(levels - 1));
      case 6 -> Type.maybe(type(levels - 1));
      case 7 -> Type.entry(basicType(), type(levels - 1));
      case 8 -> Type.array(Type.entry(basicType(), type(Math.max(0, levels - 2))));
      default -> {
        List<Type> members = new ArrayList<>();
        for (int left = random.nextInt(6); left > 0; left--) {
          members.add(type(levels - 1));
        }
        yield Type.tuple(members);
      }
    };
  }

  private Type basicType() {
    return Type.of(String.valueOf(BASIC.charAt(random.nextInt(BASIC.length()))));
  }

  private void write(ValueWriter writer, int variantLevels) {
    Type type = writer.nextType();
    long bits = random.nextBoolean() ? random.nextLong() : EDGES[random.nextInt(EDGES.length)];
    switch (type.code()) {
      case 'b' -> writer.writeBoolean(random.nextBoolean());
      case 'y' -> writer.writeByte((byte) bits);
      case 'n' -> writer.writeShort((short) bits);
      case 'q' -> writer.writeUnsignedShort((int) bits & 0xffff);
      case 'i' -> writer.writeInt((int) bits);
      case 'u' -> writer.writeUnsignedInt(bits & 0xffffffffL);
      case 'x' -> writer.writeLong(bits);
      case 't' -> writer.writeUnsignedLong(bits);
      case 'h' -> writer.writeHandle((int) bits);
      case 'd' -> {
        double number = Double.longBitsToDouble(bits);
        writer.writeDouble(Double.isNaN(number) ? 0.5 : number);
      }
      case 's' -> writer.writeString(string());
      case 'o' -> writer.writeObjectPath(ObjectPath.of(bits == 0 ? "/" : "/a/b_" + (bits & 0xff)));
      case 'g' -> writer.writeSignature(Signature.of(type(2).signature().replace('m', 'a')));
      default -> {
        for (int left = open(writer, type, variantLevels); left > 0; left--) {
          write(writer, type.code() == 'v' ? variantLevels - 1 : variantLevels);
        }
        writer.closeContainer();
      }
    }
  }

  /** Opens a container and returns how many children it is to have. */
  private int open(ValueWriter writer, Type type, int variantLevels) {
    switch (type.code()) {
      case 'a' -> writer.openArray();
      case 'm' -> writer.openMaybe();
      case '(' -> writer.openTuple();
      case '{' -> writer.openEntry();
      default -> writer.openVariant(variantLevels > 0 ? type(variantLevels - 1) : basicType());
    }
    return switch (type.code()) {
      case 'a' -> random.nextInt(5);
      case 'm' -> random.nextInt(2);
      case 'v' -> 1;
      default -> type.members().size();
    };
  }

  /** Mostly short, but at times long enough to widen the offsets around it. */
  String string() {
    StringBuilder text = new StringBuilder();
    for (int left = random.nextInt(5); left > 0; left--) {
      text.appendCodePoint(CODE_POINTS[random.nextInt(CODE_POINTS.length)]);
    }
    int padding = random.nextInt(40) == 0 ? 200 + random.nextInt(60) : 0;
    return text + "x".repeat(padding);
  }

  /** A copy with a few bytes changed, added or removed, mostly near the end, where offsets are. */
  byte[] damage(byte[] original) {
    byte[] bytes = original.clone();
    for (int left = 1 + random.nextInt(3); left > 0; left--) {
      int kind = bytes.length == 0 ? 0 : random.nextInt(8);
      if (kind == 0) {
        bytes = Arrays.copyOf(bytes, bytes.length + 1 + random.nextInt(2));
      }
      int reach = random.nextBoolean() ? bytes.length : Math.min(bytes.length, 6);
      int at = bytes.length - 1 - random.nextInt(reach);
      switch (kind) {
        case 1 -> {
          System.arraycopy(bytes, at + 1, bytes, at, bytes.length - at - 1);
          bytes = Arrays.copyOf(bytes, bytes.length - 1);
        }
        case 2 -> bytes = Arrays.copyOf(bytes, at);
        case 3 -> bytes[at] = (byte) (bytes[at] ^ (1 << random.nextInt(8)));
        case 4 -> bytes[at] = (byte) random.nextInt(256);
        case 5 -> bytes[at] = 0;
        default -> bytes[at] = (byte) random.nextInt(bytes.length + 2);
      }
    }
    return bytes;
  }
}
