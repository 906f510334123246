package org.sdbus4j.embedded.internal.model;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The room that a connection has for what the bus gives it.
 *
 * <p>Only the size is a pool's: each slice is an array of its own, which nobody changes and which
 * receivers may share. An offset is a ticket for a slice, not a place.
 */
final class Pool {
  /** Room that is taken until neither the queue nor the reader holds it. */
  static final class Slice {
    byte[] bytes;
    private boolean queued = true;
    private int ticket = -1;

    private Slice(byte[] bytes) {
      this.bytes = bytes;
    }
  }

  final long capacity;
  private long used;

  private final List<@Nullable Slice> given = new ArrayList<>();
  private final BitSet tickets = new BitSet();

  Pool(long capacity) {
    this.capacity = capacity;
  }

  /** The offset that stands for no slice. Freeing it does nothing. */
  long emptyOffset() {
    return capacity;
  }

  /** Takes room for the bytes until {@link #unqueue}, or fails with EXFULL. */
  Slice allocate(byte[] bytes) {
    KdbusErrno.EXFULL.when(bytes.length > capacity - used);
    used += bytes.length;
    return new Slice(bytes);
  }

  /** Lets the reader see a slice until it frees the offset. */
  long publish(Slice slice) {
    if (slice.ticket < 0) {
      slice.ticket = tickets.nextClearBit(0);
      tickets.set(slice.ticket);
      if (slice.ticket == given.size()) {
        given.add(slice);
      } else {
        given.set(slice.ticket, slice);
      }
    }
    return (long) slice.ticket * Long.BYTES;
  }

  void unqueue(Slice slice) {
    slice.queued = false;
    reclaim(slice);
  }

  /** Gives the reader the answer to a command. */
  long give(byte[] bytes) {
    if (bytes.length == 0) {
      return emptyOffset();
    }
    Slice slice = allocate(bytes);
    long offset = publish(slice);
    unqueue(slice);
    return offset;
  }

  /** The bytes at an offset that the reader holds, or ENXIO. */
  byte[] read(long offset) {
    return offset == emptyOffset() ? new byte[0] : find(offset).bytes;
  }

  void free(long offset) {
    if (offset != emptyOffset()) {
      Slice slice = find(offset);
      given.set(slice.ticket, null);
      tickets.clear(slice.ticket);
      slice.ticket = -1;
      reclaim(slice);
    }
  }

  private Slice find(long offset) {
    long ticket = offset / Long.BYTES;
    Slice slice =
        offset >= 0 && offset % Long.BYTES == 0 && ticket < given.size()
            ? given.get((int) ticket)
            : null;
    if (slice == null) {
      throw new CommandException(KdbusErrno.ENXIO);
    }
    return slice;
  }

  private void reclaim(Slice slice) {
    if (!slice.queued && slice.ticket < 0) {
      used -= slice.bytes.length;
    }
  }
}
