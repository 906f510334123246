package org.sdbus4j.kdbus.internal.abi;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;

/**
 * Writes a struct that starts with its size, and appends items to it. The size field is right after
 * every call, and all padding is zero. The buffer's position is never used.
 */
public final class ItemWriter {
  private final ByteBuffer buffer;
  private final int struct;
  private int end;

  /** Starts a zeroed struct with that many bytes of fields, in a little-endian buffer. */
  public ItemWriter(ByteBuffer buffer, int struct, int fieldBytes) {
    this.buffer = buffer;
    this.struct = struct;
    this.end = struct;
    extend(fieldBytes);
  }

  /** The room that an item takes, with its header and padding. */
  public static int sizeOf(int payloadBytes) {
    return ItemReader.HEADER + ItemReader.align(payloadBytes);
  }

  /** Sets a field of the struct itself. */
  public ItemWriter set(int field, long value) {
    buffer.putLong(struct + field, value);
    return this;
  }

  /** Appends an item with a zeroed payload, and gives the payload's index in the buffer. */
  public int add(int type, int payloadBytes) {
    int item = extend(sizeOf(payloadBytes));
    buffer.putLong(item, (long) ItemReader.HEADER + payloadBytes);
    buffer.putLong(item + Long.BYTES, type);
    return item + ItemReader.HEADER;
  }

  public ItemWriter addLongs(int type, long... values) {
    put(add(type, values.length * Long.BYTES), values);
    return this;
  }

  public ItemWriter addBytes(int type, byte[] bytes) {
    buffer.put(add(type, bytes.length), bytes);
    return this;
  }

  /** Appends an item that holds any leading fields, then the text and a NUL. */
  public ItemWriter addString(int type, String text, long... leading) {
    byte[] bytes = text.getBytes(UTF_8);
    int payload = add(type, leading.length * Long.BYTES + bytes.length + 1);
    buffer.put(put(payload, leading), bytes);
    return this;
  }

  /** The index after the last item. */
  public int end() {
    return end;
  }

  private int put(int index, long[] values) {
    for (int i = 0; i < values.length; i++) {
      buffer.putLong(index + i * Long.BYTES, values[i]);
    }
    return index + values.length * Long.BYTES;
  }

  private int extend(int bytes) {
    int start = end;
    end += bytes;
    for (int i = start; i < end; i += Long.BYTES) {
      buffer.putLong(i, 0);
    }
    buffer.putLong(struct, (long) end - struct);
    return start;
  }
}
