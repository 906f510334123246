package org.sdbus4j.kdbus.internal.abi;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * A cursor over a run of items, which starts before the first. Offsets count from the start of the
 * current item's payload, and a read beyond its end throws. The buffer's position is never used.
 */
public final class ItemReader {
  /** The bytes of an item's size and type. */
  public static final int HEADER = 16;

  private final ByteBuffer buffer;
  private final int end;
  private int next;
  private int payload;
  private int size;

  /** Reads the items between two indexes of a little-endian buffer. */
  public ItemReader(ByteBuffer buffer, int start, int end) {
    this.buffer = buffer;
    this.next = start;
    this.end = end;
  }

  /** Reads the items of the struct at an index, which end where its size field says. */
  public static ItemReader of(ByteBuffer buffer, int struct, int itemsOffset) {
    return new ItemReader(buffer, struct + itemsOffset, struct + (int) buffer.getLong(struct));
  }

  /** Rounds up to the multiple of eight at which the next item or struct starts. */
  public static int align(int size) {
    return (size + 7) & ~7;
  }

  /** Moves to the next item. It is false at the end, and at an item whose size is impossible. */
  public boolean next() {
    if (end - next < HEADER) {
      return false;
    }
    long total = buffer.getLong(next);
    if (total < HEADER || total > end - next) {
      return false;
    }
    payload = next + HEADER;
    size = (int) total - HEADER;
    next += align((int) total);
    return true;
  }

  /** Once {@link #next} was false: whether the items filled the run, with nothing malformed. */
  public boolean isComplete() {
    return next == align(end);
  }

  /** One of {@link ItemType}, or -1 for a type too large to be any. */
  public int type() {
    long type = buffer.getLong(payload - Long.BYTES);
    return type == (int) type ? (int) type : -1;
  }

  /** The size of the payload. */
  public int size() {
    return size;
  }

  public long getLong(int offset) {
    return buffer.getLong(index(offset, Long.BYTES));
  }

  public int getInt(int offset) {
    return buffer.getInt(index(offset, Integer.BYTES));
  }

  /** The rest of the payload. */
  public byte[] getBytes(int offset) {
    byte[] bytes = new byte[Math.max(size - offset, 0)];
    buffer.get(index(offset, bytes.length), bytes);
    return bytes;
  }

  /** The text up to the first NUL, or else to the end of the payload. */
  public String getString(int offset) {
    byte[] bytes = getBytes(offset);
    int length = 0;
    while (length < bytes.length && bytes[length] != 0) {
      length++;
    }
    return new String(bytes, 0, length, UTF_8);
  }

  private int index(int offset, int length) {
    return payload + Objects.checkFromIndexSize(offset, /* size= */ length, /* length= */ size);
  }
}
