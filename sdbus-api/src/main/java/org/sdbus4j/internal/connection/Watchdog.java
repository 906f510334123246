package org.sdbus4j.internal.connection;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.Threads;

/**
 * One thread for all connections, which gives each busy {@link StallWatch} its ticks. It runs no
 * user code, and ends soon after the last connection has gone idle.
 */
final class Watchdog {
  static final long TICK = 25_000_000;
  private static final long LINGER = 500_000_000;

  // Guarded by the class's monitor.
  private static final List<StallWatch> WATCHES = new ArrayList<>();
  private static @Nullable Thread thread;

  private Watchdog() {}

  /** Ticks for that watch until it says that it is idle. */
  static synchronized void add(StallWatch watch) {
    if (thread == null) {
      Thread started = Threads.shared("sdbus4j-watchdog", Watchdog::loop);
      started.start();
      thread = started;
    } else if (WATCHES.isEmpty()) {
      LockSupport.unpark(thread);
    }
    WATCHES.add(watch);
  }

  private static void loop() {
    while (!retire()) {
      // A whole tick passes between two, so a pause of the whole JVM counts as one.
      // It needs no other class, whose loader an application that has ended may have closed.
      long next = System.nanoTime() + TICK;
      for (long left = TICK; left > 0; left = next - System.nanoTime()) {
        Thread.interrupted();
        LockSupport.parkNanos(left);
      }
      for (int i = count() - 1; i >= 0; i--) {
        tick(i);
      }
      if (count() == 0) {
        LockSupport.parkNanos(LINGER);
      }
    }
  }

  private static void tick(int index) {
    StallWatch watch;
    synchronized (Watchdog.class) {
      watch = WATCHES.get(index);
    }
    boolean again = true;
    try {
      again = watch.tick();
    } catch (LinkageError e) {
      again = false; // The library's class loader has been closed.
    } catch (Throwable e) {
      // Only a lack of memory or threads can cause this, and the next tick tries again.
    }
    if (!again) {
      synchronized (Watchdog.class) {
        WATCHES.remove(index);
      }
    }
  }

  private static synchronized int count() {
    return WATCHES.size();
  }

  private static synchronized boolean retire() {
    if (WATCHES.isEmpty()) {
      thread = null;
    }
    return thread == null;
  }
}
