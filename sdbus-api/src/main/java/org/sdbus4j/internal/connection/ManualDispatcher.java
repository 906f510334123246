package org.sdbus4j.internal.connection;

import java.util.concurrent.atomic.AtomicInteger;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;

/** Callbacks run when the application calls {@link #process}, or closes the bus. */
final class ManualDispatcher extends Dispatcher {
  private final AtomicInteger nudges = new AtomicInteger();
  private final AtomicInteger sleepers = new AtomicInteger();

  ManualDispatcher(Connection connection, Inbox inbox) {
    super(connection, inbox);
  }

  boolean process() {
    refuseInCallback("process()");
    inbox.serveHere();
    Link link = connection.link();
    boolean progress = inbox.isEmpty() && link.poll();
    connection.expireCalls();
    if (inbox.run(1)) {
      progress = true;
      if (!inbox.isEmpty()) {
        nudge();
      }
      settle();
    }
    return progress;
  }

  boolean await(long timeout) {
    refuseInCallback("await()");
    inbox.serveHere();
    Link link = connection.link();
    long deadline = Deadline.after(timeout);
    sleepers.incrementAndGet();
    try {
      link.poll();
      while (true) {
        int seen = nudges.get();
        connection.expireCalls();
        settle(); // A call that expires during a close is posted behind the closer's back.
        if (inbox.isRunnable()) {
          return true;
        }
        if (Thread.currentThread().isInterrupted()) {
          throw Threads.interrupted("waiting for messages");
        }
        long remaining = Deadline.remaining(deadline);
        if (remaining <= 0 || link.isEnded()) {
          return inbox.isRunnable();
        }
        long sleep = Math.min(remaining, connection.setAlarm());
        link.waitUntil(() -> nudges.get() != seen, Deadline.after(sleep));
      }
    } finally {
      sleepers.decrementAndGet();
    }
  }

  @Override
  void nudge() {
    nudges.incrementAndGet();
    Link link = connection.linkOrNull();
    if (link != null && sleepers.get() > 0) {
      link.wakeAll();
    }
  }

  @Override
  void start() {
    inbox.serveHere();
    nudge();
  }

  @Override
  void resume() {
    nudge();
  }

  @Override
  void activate() {}

  @Override
  boolean isIndependentOfCaller() {
    return false;
  }

  @Override
  void settle() {
    boolean more = connection.isAbandoned();
    while (more) {
      more = inbox.run(Integer.MAX_VALUE);
    }
  }

  private void refuseInCallback(String method) {
    if (inbox.isRunningHere()) {
      throw new BusException(
          Errno.EBUSY, method + " cannot be called from a callback: they run one at a time");
    }
  }
}
