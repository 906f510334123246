package org.sdbus4j.internal.connection;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Measures how far reading is behind the bus, and tells when the bus may have dropped signals.
 *
 * <p>dbus-daemon drops a signal, and tells nobody, while too much waits for its receiver: 127 MiB
 * or 64 descriptors by default. All of that is read later. So a loss can hide behind each 64 MiB
 * that are read, behind 64 descriptors in one burst and, where the limit is lower, behind any
 * backlog that follows a pause.
 *
 * <p>A process that is stopped in a wait cannot tell that from idleness. It finds its socket full.
 */
final class InputLag {
  /** After this long without a sign that all has been read, the next wait checks for one. */
  static final long CHECK_AFTER = 50_000_000;

  private static final long BLOCKED = 1_000_000;
  private static final long QUIET = 100_000_000;
  private static final long PAUSE = 250_000_000;
  private static final long BACKLOG = 32 << 10;
  private static final long VOLUME = 64 << 20;
  private static final long BURST_GAP = 10_000_000;

  /** What a daemon's socket holds by default, with room to spare, and what a message adds to it. */
  private static final long FULL_SOCKET = 160 << 10;

  private static final int SOCKET_OVERHEAD = 512;
  private static final long DESCRIPTORS = 64;

  // The reader and the watcher both write these. A lost update costs one check too many or late.
  private volatile long caughtUp;
  private volatile boolean waiting;
  private volatile boolean paused;
  private volatile boolean justWoken;

  /** The weight that has been read since the last warning, in all and, unasked, after a pause. */
  private final AtomicLong volume = new AtomicLong();

  private final AtomicLong backlog = new AtomicLong();

  /** The descriptors that have come unasked since the last warning or quiet spell. */
  private final AtomicLong descriptors = new AtomicLong();

  /** What has come unasked and with no gap at the end of a long wait. */
  private final AtomicLong foundOnWaking = new AtomicLong();

  InputLag(long now) {
    caughtUp = now;
  }

  /** How long ago nothing was left to read. */
  long nanos() {
    return waiting ? 0 : System.nanoTime() - caughtUp;
  }

  void count(int weight, int descriptorCount, boolean isReply) {
    if (descriptorCount > 0 && !isReply) {
      descriptors.addAndGet(descriptorCount);
    }
    volume.addAndGet(weight);
    if (justWoken && !isReply) {
      foundOnWaking.addAndGet((long) weight + SOCKET_OVERHEAD);
    }
    if (paused && !isReply) {
      backlog.addAndGet(weight);
    }
  }

  /** A wait for input starts. Returns its timeout, which is 0 when it is time for a check. */
  long beforeWait(long now, long timeout) {
    long lag = now - caughtUp;
    if (lag >= PAUSE) {
      paused = true;
    }
    if (timeout == 0 || lag >= CHECK_AFTER || isSuspect()) {
      return 0;
    }
    waiting = true;
    return timeout;
  }

  /** That wait is over. Says whether signals may have been lost since it last said so. */
  boolean afterWait(long start, long now, boolean hasInput) {
    boolean empty = !hasInput || now - start >= BLOCKED;
    if (empty) {
      caughtUp = now;
    }
    waiting = false;
    boolean suspect = empty && isSuspect();
    if (suspect) {
      volume.set(0);
    }
    if (suspect || now - start >= QUIET) {
      paused = false;
      backlog.set(0);
      descriptors.set(0);
    }
    if (suspect || now - start >= BURST_GAP) {
      justWoken = now - start >= PAUSE; // A wait that was stopped may end with no input seen.
      foundOnWaking.set(0);
    }
    return suspect;
  }

  private boolean isSuspect() {
    return backlog.get() >= BACKLOG
        || volume.get() >= VOLUME
        || descriptors.get() >= DESCRIPTORS
        || foundOnWaking.get() >= FULL_SOCKET;
  }
}
