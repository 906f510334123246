package org.sdbus4j.internal.connection;

import java.lang.System.Logger.Level;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.Threads;

/**
 * The thread that waits on a link when there is work but no waiter to do it: reading for virtual
 * threads or in an overload, and draining the write queue. It lives while it is needed and a second
 * longer.
 */
final class IoThread {
  private static final long LINGER = 1_000_000_000L;
  private static final long RETRY = 100_000_000;

  private final Link link;
  private final Settings settings;
  private @Nullable Thread thread;

  IoThread(Link link, Settings settings) {
    this.link = link;
    this.settings = settings;
  }

  /** Makes the thread look at the link, and starts it unless the link is ending. */
  synchronized void startOrWake() {
    if (thread != null) {
      LockSupport.unpark(thread);
    } else if (!link.isEnding()) {
      Thread started = Threads.daemon("sdbus4j-io " + settings.label(), this::loop);
      started.start();
      thread = started;
    }
  }

  private void loop() {
    while (true) {
      try {
        serve();
        return;
      } catch (Throwable failure) {
        // Mostly a full heap. Nobody would start another thread, and the queue would never drain.
        try {
          Log.log(Level.ERROR, settings, "its I/O thread failed, and goes on", failure);
        } catch (Throwable e) {
          // Even loading the log's class takes memory.
        }
        LockSupport.parkNanos(RETRY);
      }
    }
  }

  private void serve() {
    BooleanSupplier done = () -> !link.ioThreadNeeded();
    long retirement = Deadline.after(LINGER);
    while (true) {
      Thread.interrupted();
      if (link.ioThreadNeeded()) {
        link.waitUntil(done, Deadline.after(LINGER));
        retirement = Deadline.after(LINGER);
      } else if (!link.isEnding() && Deadline.remaining(retirement) > 0) {
        LockSupport.parkNanos(this, Deadline.remaining(retirement));
      } else if (retire()) {
        return;
      }
    }
  }

  private synchronized boolean retire() {
    if (link.ioThreadNeeded()) {
      return false;
    }
    thread = null;
    return true;
  }
}
