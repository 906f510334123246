package org.sdbus4j.embedded.internal.model;

import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Where a handle's reader and its watcher sleep. It needs no lock: a sleeper shows itself before it
 * looks at its condition, and whoever changes that condition rings afterwards.
 */
final class ReaderWakeup {
  /** The place of one sleeping thread. */
  static final class Sleeper {
    private volatile @Nullable Thread thread;
    private volatile boolean woken;

    /** Shows the current thread, which then looks at its condition and calls {@link #sleep}. */
    void enter() {
      thread = Thread.currentThread();
    }

    /** Parks once, unless it was woken or has no time to. */
    void sleep(long timeoutNanos) {
      if (!woken && timeoutNanos > 0) {
        if (timeoutNanos == Long.MAX_VALUE) {
          LockSupport.park(this);
        } else {
          LockSupport.parkNanos(this, timeoutNanos);
        }
      }
      thread = null;
      woken = false;
    }

    /** Ends the current sleep, or else the next. */
    void wake() {
      woken = true;
      nudge();
    }

    private void nudge() {
      LockSupport.unpark(thread);
    }
  }

  final Sleeper reader = new Sleeper();
  final Sleeper watcher = new Sleeper();
  final @Nullable RemoteClient client;
  private volatile boolean muted;

  ReaderWakeup(@Nullable RemoteClient client) {
    this.client = client;
  }

  boolean isMuted() {
    return muted;
  }

  void mute(boolean muted) {
    this.muted = muted;
  }

  /** Tells of an arrival. */
  void ring() {
    reader.nudge();
    ringWatcher();
    tellClient();
  }

  void ringWatcher() {
    if (!muted) {
      watcher.nudge();
    }
  }

  /** Tells of a hang-up, which muting does not hide. */
  void ringAll() {
    reader.nudge();
    watcher.nudge();
    tellClient();
  }

  private void tellClient() {
    if (client != null) {
      client.onArrival();
    }
  }
}
