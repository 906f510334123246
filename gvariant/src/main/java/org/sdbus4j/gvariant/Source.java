package org.sdbus4j.gvariant;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.internal.Utf8;

/**
 * The bytes that a value and all its children share, with their byte order and descriptors.
 *
 * <p>Basic values are read from a range. A range that is no valid value of the type reads as the
 * type's default, so an empty range stands for a child that damage has made unreachable.
 */
final class Source {
  private static final byte[] NO_ARRAY = {};

  /** Holds the bytes, unless {@link #buffer} does. */
  private final byte[] array;

  /** Set only for memory with no accessible array. Always little endian. */
  private final @Nullable ByteBuffer buffer;

  final boolean bigEndian;
  final List<UnixFd> descriptors;

  Source(byte[] array, boolean bigEndian, List<UnixFd> descriptors) {
    this(array, null, bigEndian, descriptors);
  }

  Source(ByteBuffer buffer, boolean bigEndian) {
    this(NO_ARRAY, buffer.slice().order(ByteOrder.LITTLE_ENDIAN), bigEndian, List.of());
  }

  private Source(
      byte[] array, @Nullable ByteBuffer buffer, boolean bigEndian, List<UnixFd> descriptors) {
    this.array = array;
    this.buffer = buffer;
    this.bigEndian = bigEndian;
    this.descriptors = descriptors;
  }

  Source withDescriptors(List<UnixFd> others) {
    return new Source(array, buffer, bigEndian, others);
  }

  /** The length of the array behind a source that is not a buffer. */
  int arrayLength() {
    return array.length;
  }

  byte byteAt(int at) {
    return buffer == null ? array[at] : buffer.get(at);
  }

  /** Reads an unsigned number of 1, 2, 4 or 8 bytes, as all framing offsets are stored. */
  long littleEndian(int at, int width) {
    if (width == 1) {
      return byteAt(at) & 0xff;
    }
    if (width == 2) {
      return buffer == null ? (array[at] & 0xff) | (array[at + 1] & 0xff) << 8 : buffer.getChar(at);
    }
    long low = intAt(at) & 0xffffffffL;
    return width == 4 ? low : low | (long) intAt(at + 4) << 32;
  }

  private int intAt(int at) {
    if (buffer != null) {
      return buffer.getInt(at);
    }
    byte[] a = array;
    return (a[at] & 0xff) | (a[at + 1] & 0xff) << 8 | (a[at + 2] & 0xff) << 16 | a[at + 3] << 24;
  }

  /** The bits of a number of this width, zero-extended. */
  long number(int start, int end, int width) {
    if (end - start != width) {
      return 0;
    }
    long bits = littleEndian(start, width);
    return bigEndian ? Long.reverseBytes(bits) >>> (64 - 8 * width) : bits;
  }

  String string(int start, int end) {
    String text = end > start && byteAt(end - 1) == 0 ? decode(start, end - 1) : null;
    return text == null ? "" : text;
  }

  /** The text of an {@code s}, {@code o} or {@code g}. */
  String text(char code, int start, int end) {
    String text = string(start, end);
    return switch (code) {
      case 'o' -> ObjectPath.orRoot(text).toString();
      case 'g' -> Signature.orEmpty(text).toString();
      default -> text;
    };
  }

  @Nullable String decode(int start, int end) {
    return buffer == null
        ? Utf8.decode(array, start, end - start)
        : Utf8.decode(copy(start, end), 0, end - start);
  }

  /** The position of the first NUL or malformed UTF-8 sequence, or -1. */
  int firstInvalidText(int start, int end) {
    if (buffer == null) {
      return Utf8.firstInvalid(array, start, end - start);
    }
    int at = Utf8.firstInvalid(copy(start, end), 0, end - start);
    return at < 0 ? at : start + at;
  }

  boolean spells(int start, int end, String ascii) {
    if (end - start != ascii.length()) {
      return false;
    }
    for (int i = start; i < end; i++) {
      if (byteAt(i) != ascii.charAt(i - start)) {
        return false;
      }
    }
    return true;
  }

  byte[] copy(int start, int end) {
    if (buffer == null) {
      return Arrays.copyOfRange(array, start, end);
    }
    byte[] bytes = new byte[end - start];
    buffer.get(start, bytes);
    return bytes;
  }

  void copyTo(int start, int end, byte[] target, int at) {
    if (buffer == null) {
      System.arraycopy(array, start, target, at, end - start);
    } else {
      buffer.get(start, target, at, end - start);
    }
  }

  /** A read-only view of the elements of an array, which has none if its size is no multiple. */
  ByteBuffer elements(int start, int end, int elementSize) {
    int length = (end - start) % elementSize == 0 ? end - start : 0;
    return (buffer == null ? ByteBuffer.wrap(array) : buffer)
        .slice(start, length)
        .asReadOnlyBuffer()
        .order(bigEndian ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
  }
}
