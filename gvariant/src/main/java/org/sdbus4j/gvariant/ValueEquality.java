package org.sdbus4j.gvariant;

import java.nio.ByteBuffer;
import org.sdbus4j.gvariant.internal.Transcoder;

/**
 * Compares and hashes values as they read, so that neither byte order nor damage matters and no
 * normal form has to be built.
 */
final class ValueEquality {
  private ValueEquality() {}

  /** Whether the next values of two readers are equal. */
  static boolean equal(VariantReader a, VariantReader b) {
    Type type = a.nextType();
    if (type.isBasic()) {
      return type.fixedSize != 0
          ? bits(a, type) == bits(b, type)
          : text(a, type).equals(text(b, type));
    }
    if (Transcoder.isNumberArray(type)) {
      return equalNumbers(a.readFixedArray(), b.readFixedArray(), type.children[0].fixedSize);
    }
    a.enter();
    b.enter();
    if (type.code == 'v' && !a.nextType().equals(b.nextType())) {
      return false;
    }
    while (a.hasNext() && b.hasNext()) {
      if (!equal(a, b)) {
        return false;
      }
    }
    boolean sameLength = a.hasNext() == b.hasNext();
    a.exitContainer();
    b.exitContainer();
    return sameLength;
  }

  private static boolean equalNumbers(ByteBuffer a, ByteBuffer b, int width) {
    if (width == 1 || a.order().equals(b.order())) {
      return a.equals(b);
    }
    return switch (width) {
      case 2 -> a.asShortBuffer().equals(b.asShortBuffer());
      case 4 -> a.asIntBuffer().equals(b.asIntBuffer());
      default -> a.asLongBuffer().equals(b.asLongBuffer());
    };
  }

  /** The hash of a reader's next value. */
  static int hash(VariantReader reader) {
    Type type = reader.nextType();
    if (type.isBasic()) {
      return type.fixedSize != 0
          ? Long.hashCode(bits(reader, type))
          : text(reader, type).hashCode();
    }
    reader.enter();
    int hash = type.code == 'v' ? reader.nextType().hashCode() : 1;
    while (reader.hasNext()) {
      hash = 31 * hash + hash(reader);
    }
    reader.exitContainer();
    return hash;
  }

  private static long bits(VariantReader reader, Type type) {
    long bits = reader.number(type.code, type.fixedSize);
    return type.code == 'b' ? Math.min(bits, 1) : bits;
  }

  private static Object text(VariantReader reader, Type type) {
    return switch (type.code) {
      case 'o' -> reader.readObjectPath();
      case 'g' -> reader.readSignature();
      default -> reader.readString();
    };
  }
}
