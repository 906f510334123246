package org.sdbus4j.embedded.internal.model;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.Struct.Cmd;

/**
 * A checked struct in its sender's memory, valid for the length of the command.
 *
 * @param negotiates whether it only asks which flags are known, so that nothing is to be done
 */
record Request(ByteBuffer buffer, int start, int fieldBytes, boolean negotiates) {
  long get(int field) {
    return buffer.getLong(start + field);
  }

  void set(int field, long value) {
    buffer.putLong(start + field, value);
  }

  long flags() {
    return get(Cmd.FLAGS);
  }

  boolean has(long flag) {
    return (flags() & flag) != 0;
  }

  ItemReader items() {
    return ItemReader.of(buffer, start, fieldBytes);
  }

  /** A reader that stands on the first item of that type. */
  @Nullable ItemReader find(int type) {
    ItemReader item = items();
    while (item.next()) {
      if (item.type() == type) {
        return item;
      }
    }
    return null;
  }

  ItemReader required(int type) {
    ItemReader item = find(type);
    if (item == null) {
      throw new CommandException(KdbusErrno.EINVAL);
    }
    return item;
  }

  @Nullable String text(int type) {
    ItemReader item = find(type);
    return item == null ? null : item.getString(0);
  }

  /** The metadata mask in the item of that type. */
  long attachItem(int type, long whenAbsent) {
    ItemReader item = find(type);
    return item == null ? whenAbsent : PeerMetadata.checkMask(item.getLong(0));
  }
}
