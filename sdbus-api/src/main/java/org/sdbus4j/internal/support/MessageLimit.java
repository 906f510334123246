package org.sdbus4j.internal.support;

/** How large an incoming message may be, where the application has not said. */
public final class MessageLimit {
  /** The most that either wire format allows. */
  public static final long PROTOCOL = 128 << 20;

  /** What the default queues can hold when they are full, and a little for all else. */
  private static final long RESERVE = 40 << 20;

  /** A call is in memory as bytes, as decoded arguments, and often once more as its reply. */
  private static final int COPIES = 3;

  private MessageLimit() {}

  /** The limit that suits this JVM's heap. */
  public static long ofHeap() {
    long heap = Runtime.getRuntime().maxMemory();
    return Math.min(PROTOCOL, Math.max(heap / 8, (heap - RESERVE) / COPIES));
  }
}
