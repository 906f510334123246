package org.sdbus4j.gvariant;

import org.sdbus4j.gvariant.internal.OffsetWidth;

/** The rules for the offsets that mark where a container's children of varying size end. */
final class Framing {
  /**
   * Up to this length, a type string that the data itself names is given the benefit of defaults.
   * One byte of an array can stand for the default of a whole tuple, so with no bound the work
   * would grow with the square of the data's size. Every type that a bus carries is within it.
   */
  static final int LONGEST_LENIENT_TYPE = 255;

  private Framing() {}

  /** How many elements of varying size an array has: none if its offsets make no sense. */
  static int elementCount(Source source, int start, int end) {
    int size = end - start;
    if (size == 0) {
      return 0;
    }
    int width = OffsetWidth.in(size);
    long bodySize = source.littleEndian(end - width, width);
    if (bodySize > size || ((size - bodySize) & (width - 1)) != 0) {
      return 0;
    }
    return (size - (int) bodySize) >> Integer.numberOfTrailingZeros(width);
  }

  /** The size of the key of an {@code {sv}}, or -1 unless both members lie in order inside it. */
  static int vardictKeySize(Source source, int start, int end) {
    if (start == end) {
      return -1;
    }
    int width = OffsetWidth.in(end - start);
    long keySize = source.littleEndian(end - width, width);
    return ((keySize + 7) & ~7) < end - start - width ? (int) keySize : -1;
  }

  /** The position of the NUL between a variant's contents and their type, or -1. */
  static int variantSeparator(Source source, int start, int end) {
    // Most types are one letter, and a loop costs more to set up than that takes.
    if (end - start >= 2 && source.byteAt(end - 2) == 0 && source.byteAt(end - 1) != 0) {
      return end - 2;
    }
    for (int at = end - 1; at >= start; at--) {
      if (source.byteAt(at) == 0) {
        return at;
      }
    }
    return -1;
  }

  /** Whether a {@code v} with this many containers around it may hold a value of this type. */
  static boolean fitsInVariant(int depth, Type contents) {
    return depth + contents.depth < Type.MAX_DEPTH;
  }
}
