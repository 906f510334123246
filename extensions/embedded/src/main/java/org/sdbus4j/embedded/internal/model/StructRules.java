package org.sdbus4j.embedded.internal.model;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.ItemWriter;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Limits;
import org.sdbus4j.kdbus.internal.abi.Struct.BloomFilter;
import org.sdbus4j.kdbus.internal.abi.Struct.BloomParameter;
import org.sdbus4j.kdbus.internal.abi.Struct.Cmd;
import org.sdbus4j.kdbus.internal.abi.Struct.Creds;
import org.sdbus4j.kdbus.internal.abi.Struct.Memfd;
import org.sdbus4j.kdbus.internal.abi.Struct.NotifyIdChange;
import org.sdbus4j.kdbus.internal.abi.Struct.NotifyNameChange;
import org.sdbus4j.kdbus.internal.abi.Struct.Pids;
import org.sdbus4j.kdbus.internal.abi.Struct.PolicyAccess;
import org.sdbus4j.kdbus.internal.abi.Struct.Vec;

/** The flags and items that a struct may hold. Immutable, so it needs no lock. */
final class StructRules {
  private final int fieldBytes;
  private final long flags;
  private final int[] types;

  /** How many of the first types may occur only once. */
  private final int single;

  StructRules(int fieldBytes, long flags) {
    this(fieldBytes, flags, new int[] {ItemType.NEGOTIATE}, 1);
  }

  private StructRules(int fieldBytes, long flags, int[] types, int single) {
    this.fieldBytes = fieldBytes;
    this.flags = flags;
    this.types = types;
    this.single = single;
  }

  /** Adds types that may occur once. It must come before {@link #many}. */
  StructRules once(int... more) {
    return new StructRules(fieldBytes, flags, plus(more), single + more.length);
  }

  StructRules many(int... more) {
    return new StructRules(fieldBytes, flags, plus(more), single);
  }

  /**
   * Checks the struct at an index, and answers in place any question about flags and item types.
   * Every item of the result has a payload of the size that its type demands.
   */
  Request read(ByteBuffer buffer, int start) {
    int room = buffer.capacity() - start;
    KdbusErrno.EFAULT.when(room < Long.BYTES || start % Long.BYTES != 0);
    long size = buffer.getLong(start);
    KdbusErrno.EMSGSIZE.when(size < 0 || size > Limits.CMD_MAX_SIZE);
    KdbusErrno.EINVAL.when(size < fieldBytes);
    KdbusErrno.EFAULT.when(size > room);
    long given = buffer.getLong(start + Cmd.FLAGS);
    KdbusErrno.EINVAL.when((given & ~(flags | Kdbus.FLAG_NEGOTIATE)) != 0);
    Request request = new Request(buffer, start, fieldBytes, (given & Kdbus.FLAG_NEGOTIATE) != 0);
    if (size > fieldBytes) {
      checkItems(request);
    }
    if (request.negotiates()) {
      request.set(Cmd.FLAGS, flags);
    }
    return request;
  }

  private void checkItems(Request request) {
    int seen = 0;
    int field = fieldBytes;
    ItemReader item = request.items();
    for (; item.next(); field += ItemWriter.sizeOf(item.size())) {
      int index = indexOf(item.type());
      KdbusErrno.EINVAL.when(index < 0 || (index < single && (seen & (1 << index)) != 0));
      seen |= 1 << index;
      KdbusErrno.EINVAL.when(!isWellFormed(item));
      if (item.type() == ItemType.NEGOTIATE) {
        for (int at = 0; at < item.size(); at += Long.BYTES) {
          if (indexOf(item.getLong(at)) < 0) {
            request.set(field + ItemReader.HEADER + at, 0);
          }
        }
      }
    }
    KdbusErrno.EINVAL.when(!item.isComplete());
  }

  private static boolean isWellFormed(ItemReader item) {
    int size = item.size();
    return switch (item.type()) {
      case ItemType.NEGOTIATE -> size % Long.BYTES == 0;
      case ItemType.PAYLOAD_VEC -> size == Vec.BYTES && item.getLong(Vec.SIZE) != 0;
      case ItemType.PAYLOAD_MEMFD -> size == Memfd.BYTES && item.getLong(Memfd.SIZE) != 0;
      case ItemType.FDS -> size % Integer.BYTES == 0;
      case ItemType.CANCEL_FD -> size == Integer.BYTES;
      case ItemType.BLOOM_PARAMETER -> size == BloomParameter.BYTES;
      case ItemType.BLOOM_FILTER -> size >= BloomFilter.BYTES;
      case ItemType.ATTACH_FLAGS_SEND, ItemType.ATTACH_FLAGS_RECV, ItemType.ID, ItemType.DST_ID ->
          size == Long.BYTES;
      case ItemType.CREDS -> size == Creds.BYTES;
      case ItemType.PIDS -> size == Pids.BYTES;
      case ItemType.POLICY_ACCESS -> size == PolicyAccess.BYTES;
      case ItemType.ID_ADD, ItemType.ID_REMOVE -> size == NotifyIdChange.BYTES;
      case ItemType.NAME, ItemType.DST_NAME, ItemType.SECLABEL -> isText(item.getBytes(0));
      case ItemType.MAKE_NAME, ItemType.CONN_DESCRIPTION -> isFileName(item.getBytes(0));
      case ItemType.NAME_ADD, ItemType.NAME_REMOVE, ItemType.NAME_CHANGE ->
          size == NotifyNameChange.BYTES
              || (size > NotifyNameChange.BYTES && isText(item.getBytes(NotifyNameChange.NAME)));
      default -> true;
    };
  }

  /** Whether the only NUL is the last byte. */
  private static boolean isText(byte[] bytes) {
    int length = 0;
    while (length < bytes.length && bytes[length] != 0) {
      length++;
    }
    return length == bytes.length - 1;
  }

  private static boolean isFileName(byte[] bytes) {
    int length = bytes.length - 1;
    KdbusErrno.ENAMETOOLONG.when(length > Limits.SYSNAME_MAX_LEN);
    for (int i = 0; i < length; i++) {
      byte b = bytes[i];
      boolean inner = i > 0 && i < length - 1;
      if (!(b > 0 && Character.isLetterOrDigit(b))
          && b != '_'
          && !(inner && (b == '-' || b == '.'))) {
        return false;
      }
    }
    return length > 0 && bytes[length] == 0;
  }

  private int indexOf(long type) {
    for (int i = 0; i < types.length; i++) {
      if (types[i] == type) {
        return i;
      }
    }
    return -1;
  }

  private int[] plus(int[] more) {
    int[] all = Arrays.copyOf(types, types.length + more.length);
    System.arraycopy(more, 0, all, types.length, more.length);
    return all;
  }
}
