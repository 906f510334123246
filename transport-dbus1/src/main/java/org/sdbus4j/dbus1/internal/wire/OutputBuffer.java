package org.sdbus4j.dbus1.internal.wire;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.internal.Utf8;

/** Growing bytes, written with the format's alignment, that refuse to outgrow a message. */
final class OutputBuffer {
  /** Room for what follows a huge array, which would otherwise double the buffer. */
  private static final int SLACK = 256;

  /** Up to this length, reserving a string's worst case is cheaper than measuring it. */
  private static final int SHORT_STRING = 1024;

  final boolean bigEndian;
  byte[] bytes = new byte[SLACK];
  int position;

  OutputBuffer(boolean bigEndian) {
    this.bigEndian = bigEndian;
  }

  /** Pads to the alignment, passes over {@code size} bytes, and returns where they start. */
  int claim(int alignment, int size) {
    int start = Dbus1Format.align(position, alignment);
    reserve((long) start + size);
    while (position < start) {
      bytes[position++] = 0;
    }
    position = start + size;
    return start;
  }

  void align(int alignment) {
    claim(alignment, 0);
  }

  void putByte(byte value) {
    int at = claim(1, 1);
    bytes[at] = value;
  }

  void putShort(short value) {
    int at = claim(2, 2);
    Dbus1Format.putShort(bytes, at, value, bigEndian);
  }

  void putInt(int value) {
    int at = claim(4, 4);
    Dbus1Format.putInt(bytes, at, value, bigEndian);
  }

  void putLong(long value) {
    int at = claim(8, 8);
    Dbus1Format.putLong(bytes, at, value, bigEndian);
  }

  void put(byte[] source) {
    int at = claim(1, source.length);
    System.arraycopy(source, 0, bytes, at, source.length);
  }

  /** Copies the remaining numbers of a buffer, each of {@code width} bytes, into this order. */
  void put(ByteBuffer source, int width, boolean sourceBigEndian) {
    int at = claim(1, source.remaining());
    source.get(source.position(), bytes, at, source.remaining());
    if (width > 1 && sourceBigEndian != bigEndian) {
      for (; at < position; at += width) {
        for (int low = at, high = at + width - 1; low < high; low++, high--) {
          byte swapped = bytes[low];
          bytes[low] = bytes[high];
          bytes[high] = swapped;
        }
      }
    }
  }

  /** Writes a string or a path. If the text is refused, the position has not moved. */
  void putString(String text) {
    int start = Dbus1Format.align(position, 4) + 4;
    int worstCase = text.length() * Utf8.MAX_BYTES_PER_CHAR;
    boolean measure = text.length() > SHORT_STRING || start + worstCase >= Dbus1Format.MAX_MESSAGE;
    reserve(start + 1L + (measure ? Utf8.length(text) : worstCase));
    int end = Utf8.encode(text, bytes, start);
    putInt(end - start);
    bytes[end] = 0;
    position = end + 1;
  }

  /** Writes a signature that is known to be valid. */
  void putSignature(String signature) {
    int at = claim(1, signature.length() + 2);
    bytes[at] = (byte) signature.length();
    bytes[Utf8.encode(signature, bytes, at + 1)] = 0;
  }

  static BusException tooLarge(String what, long size, int limit) {
    return new BusException(
        Errno.EMSGSIZE,
        what
            + " of "
            + size
            + " bytes or more exceeds the D-Bus limit of "
            + (limit >> 20)
            + " MiB; split the data, or pass a file descriptor");
  }

  private void reserve(long capacity) {
    if (capacity > bytes.length) {
      // A message is preceded by the room that its optional header fields did not need.
      int most = Dbus1Format.MAX_MESSAGE + Dbus1Frame.OPTIONAL_FIELDS_SIZE;
      if (capacity > most) {
        throw tooLarge(
            "A message", capacity - Dbus1Frame.OPTIONAL_FIELDS_SIZE, Dbus1Format.MAX_MESSAGE);
      }
      bytes =
          Arrays.copyOf(bytes, (int) Math.min(Math.max(2L * bytes.length, capacity + SLACK), most));
    }
  }
}
