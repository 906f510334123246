package org.sdbus4j.dbus1.internal.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The strings that one reader has lately made from its message. A key that comes again is then the
 * same object, whose hash code is known. The table has a fixed size, and ends with the reader.
 */
final class RepeatedStrings {
  private static final int SLOT_BITS = 7;
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  /** A string with the place of its bytes, and the last eight of them. */
  private record Seen(String text, int start, int length, long tail) {}

  private final byte[] message;
  private final @Nullable Seen[] slots = new Seen[1 << SLOT_BITS];

  RepeatedStrings(byte[] message) {
    this.message = message;
  }

  /** The text of a validated string in the body, before which there is always a header. */
  String at(int start, int length) {
    if (length == 0) {
      return "";
    }
    long word = (long) LONGS.get(message, start + length - Long.BYTES);
    long tail = word >>> (Byte.SIZE * Math.max(Long.BYTES - length, 0));
    // A string has two places to be, or two keys with one hash would evict each other in turn.
    int slot = (int) (((tail + length) * 0x9e3779b97f4a7c15L) >>> (Long.SIZE - SLOT_BITS));
    Seen seen = slots[slot];
    if (seen != null && !matches(seen, start, length, tail)) {
      slot ^= 1;
      seen = slots[slot];
      seen = seen != null && matches(seen, start, length, tail) ? seen : null;
    }
    if (seen == null) {
      seen = new Seen(new String(message, start, length, UTF_8), start, length, tail);
      slots[slot] = seen;
    }
    return seen.text;
  }

  private boolean matches(Seen seen, int start, int length, long tail) {
    int rest = length - Long.BYTES;
    return seen.tail == tail
        && seen.length == length
        && (rest <= 0
            || Arrays.equals(message, seen.start, seen.start + rest, message, start, start + rest));
  }
}
