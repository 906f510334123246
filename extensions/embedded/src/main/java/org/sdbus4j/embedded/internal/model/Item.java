package org.sdbus4j.embedded.internal.model;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.List;
import org.sdbus4j.kdbus.internal.abi.ItemReader;

/** An item that the bus writes. Its payload is never changed. */
final class Item {
  final int type;
  private final byte[] payload;

  Item(int type, byte[] payload) {
    this.type = type;
    this.payload = payload;
  }

  static Item ofLongs(int type, long... values) {
    return new Item(type, fields(values, 0).array());
  }

  /** An item with any leading fields, then the text and a NUL. */
  static Item ofText(int type, String text, long... leading) {
    byte[] bytes = text.getBytes(UTF_8);
    return new Item(type, fields(leading, bytes.length + 1).put(bytes).array());
  }

  /** The items in a row, without padding after the last. */
  static byte[] encode(List<Item> items) {
    int size = 0;
    for (Item item : items) {
      size = ItemReader.align(size) + ItemReader.HEADER + item.payload.length;
    }
    ByteBuffer out = ByteBuffer.allocate(size).order(LITTLE_ENDIAN);
    for (Item item : items) {
      out.position(ItemReader.align(out.position()));
      out.putLong((long) ItemReader.HEADER + item.payload.length)
          .putLong(item.type)
          .put(item.payload);
    }
    return out.array();
  }

  /** A padded struct: its size, the other fields, and the items. */
  static byte[] struct(List<Item> items, long... fields) {
    byte[] encoded = encode(items);
    int size = (fields.length + 1) * Long.BYTES + ItemReader.align(encoded.length);
    ByteBuffer out = ByteBuffer.allocate(size).order(LITTLE_ENDIAN).putLong(size);
    for (long field : fields) {
      out.putLong(field);
    }
    return out.put(encoded).array();
  }

  private static ByteBuffer fields(long[] values, int moreBytes) {
    ByteBuffer out =
        ByteBuffer.allocate(values.length * Long.BYTES + moreBytes).order(LITTLE_ENDIAN);
    for (long value : values) {
      out.putLong(value);
    }
    return out;
  }
}
