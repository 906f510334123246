package org.sdbus4j.dbus1.internal.wire;

import static org.sdbus4j.dbus1.internal.wire.HeaderLayout.BODY_LENGTH;
import static org.sdbus4j.dbus1.internal.wire.HeaderLayout.FIELDS;
import static org.sdbus4j.dbus1.internal.wire.HeaderLayout.FIELDS_LENGTH;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Parses headers, and remembers a bounded number of them. A header is taken as known only if every
 * byte is the same, apart from the serials and the length of the body. For one thread at a time.
 */
final class RecentHeaders {
  private static final int SLOT_BITS = 7;
  private static final int MAX_REMEMBERED_SIZE = 512;
  private static final int REPLY_SERIAL_TAG = HeaderLayout.fieldTag(HeaderLayout.REPLY_SERIAL);

  private final @Nullable Entry[] entries = new Entry[1 << SLOT_BITS];

  /** Messages come in runs, and the last header can be tried without hashing. */
  private @Nullable Entry last;

  HeaderFields parse(byte[] message, int bodyStart) throws MalformedMessageException {
    if (bodyStart > MAX_REMEMBERED_SIZE) {
      return HeaderFields.parse(message);
    }
    Entry entry = last;
    if (entry == null || !entry.matches(message, bodyStart)) {
      int slot = slot(message, bodyStart);
      entry = entries[slot];
      if (entry == null || !entry.matches(message, bodyStart)) {
        entry = new Entry(Arrays.copyOf(message, bodyStart), HeaderFields.parse(message));
        entries[slot] = entry;
      }
      last = entry;
    }
    return entry.fields;
  }

  private static int slot(byte[] message, int bodyStart) {
    long hash = Dbus1Format.getInt(message, 0, false);
    for (int at = FIELDS; at < bodyStart; at += 8) {
      long word = Dbus1Format.getLong(message, at, false);
      if ((int) word != REPLY_SERIAL_TAG) {
        hash = (Long.rotateLeft(hash, 29) + word) * 0x9e3779b97f4a7c15L;
      }
    }
    return (int) (hash >>> (Long.SIZE - SLOT_BITS));
  }

  private static final class Entry {
    final byte[] bytes;
    final HeaderFields fields;

    Entry(byte[] bytes, HeaderFields fields) {
      this.bytes = bytes;
      this.fields = fields;
    }

    boolean matches(byte[] message, int bodyStart) {
      if (bodyStart != bytes.length || !same(message, 0, BODY_LENGTH)) {
        return false;
      }
      int gap = fields.replySerialAt();
      return gap == 0
          ? same(message, FIELDS_LENGTH, bodyStart)
          : same(message, FIELDS_LENGTH, gap) && same(message, gap + Integer.BYTES, bodyStart);
    }

    private boolean same(byte[] message, int from, int to) {
      return Arrays.equals(bytes, from, to, message, from, to);
    }
  }
}
