package org.sdbus4j.gvariant;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.sdbus4j.gvariant.internal.Utf8;

/** The growing bytes of a value that is being written. A write that throws adds nothing. */
final class Sink {
  private static final int MAX_SIZE = Integer.MAX_VALUE - 8;

  /** Longer strings are measured first, so as not to reserve three times their size. */
  private static final int LONGEST_UNMEASURED = 4096;

  final boolean bigEndian;
  private byte[] bytes;
  private int size;

  Sink(int capacity, boolean bigEndian) {
    this.bytes = new byte[capacity];
    this.bigEndian = bigEndian;
  }

  int size() {
    return size;
  }

  byte[] toArray() {
    return size == bytes.length ? bytes : Arrays.copyOf(bytes, size);
  }

  private void reserve(long more) {
    if (more > bytes.length - size) {
      grow(size + more);
    }
  }

  private void grow(long needed) {
    if (needed > MAX_SIZE) {
      throw new ValueException("a value of " + needed + " bytes exceeds the limit of 2 GiB");
    }
    bytes =
        Arrays.copyOf(bytes, (int) Math.min(MAX_SIZE, Math.max(needed + 32, 2L * bytes.length)));
  }

  /** Adds zeros, for free: the bytes beyond the size are always zero. */
  void zeros(int count) {
    reserve(count);
    size += count;
  }

  void align(Type type) {
    zeros(-size & type.alignMask);
  }

  /** Adds a number, after the padding that aligns it. */
  void number(long bits, int width) {
    zeros(-size & (width - 1));
    littleEndian(bigEndian ? Long.reverseBytes(bits) >>> (64 - 8 * width) : bits, width);
  }

  void littleEndian(long bits, int width) {
    reserve(width);
    put(bytes, size, bits, width);
    size += width;
  }

  static void put(byte[] target, int at, long bits, int width) {
    target[at] = (byte) bits;
    if (width > 1) {
      target[at + 1] = (byte) (bits >> 8);
      for (int i = 2; i < width; i++) {
        target[at + i] = (byte) (bits >> (8 * i));
      }
    }
  }

  /** Adds text without a terminator. */
  void text(String text) {
    int chars = text.length();
    int most = chars > LONGEST_UNMEASURED ? Utf8.length(text) : chars * Utf8.MAX_BYTES_PER_CHAR;
    reserve(most);
    try {
      size = Utf8.encode(text, bytes, size);
    } catch (ValueException e) {
      Arrays.fill(bytes, size, size + most, (byte) 0);
      throw e;
    }
  }

  void bytes(byte[] more) {
    reserve(more.length);
    System.arraycopy(more, 0, bytes, size, more.length);
    size += more.length;
  }

  void bytes(Source source, int start, int end) {
    reserve(end - start);
    source.copyTo(start, end, bytes, size);
    size += end - start;
  }

  /** Adds the buffer's remaining numbers, which are swapped if its byte order is the other one. */
  void numbers(ByteBuffer elements, int width) {
    int length = elements.remaining();
    reserve(length);
    ByteOrder order = bigEndian ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
    if (width == 1 || elements.order().equals(order)) {
      elements.get(elements.position(), bytes, size, length);
    } else {
      ByteBuffer target = ByteBuffer.wrap(bytes, size, length).order(order);
      switch (width) {
        case 2 -> target.asShortBuffer().put(elements.asShortBuffer());
        case 4 -> target.asIntBuffer().put(elements.asIntBuffer());
        default -> target.asLongBuffer().put(elements.asLongBuffer());
      }
    }
    size += length;
  }
}
