package org.sdbus4j;

/**
 * What a stream does when its subscriber is too slow. D-Bus has no backpressure, so each subscriber
 * has its own buffer, and a full buffer affects only that subscriber. A buffer is also full when
 * its messages take up {@link BusBuilder#readQueueLimit} bytes.
 */
public final class Overflow {
  /** A buffer of 4,096 elements, and an error when it is full. */
  public static final Overflow DEFAULT = error(4096);

  private final int capacity;
  private final boolean dropsOldest;

  private Overflow(int capacity, boolean dropsOldest) {
    if (capacity < 1) {
      throw new BusException(Errno.EINVAL, "A buffer needs room for one element, not " + capacity);
    }
    this.capacity = capacity;
    this.dropsOldest = dropsOldest;
  }

  /**
   * Ends the stream at once with a {@link BusException} (ENOBUFS) when the buffer overflows. The
   * capacity is in elements, and at least 1.
   */
  public static Overflow error(int capacity) {
    return new Overflow(capacity, false);
  }

  /** Makes room by dropping the oldest element. The capacity is in elements, and at least 1. */
  public static Overflow dropOldest(int capacity) {
    return new Overflow(capacity, true);
  }

  /** Keeps only the newest element. Use it when only the current value matters. */
  public static Overflow keepLatest() {
    return dropOldest(1);
  }

  /** How many elements the buffer holds. */
  public int capacity() {
    return capacity;
  }

  /** Whether a full buffer drops elements, as opposed to ending the stream. */
  public boolean dropsOldest() {
    return dropsOldest;
  }
}
