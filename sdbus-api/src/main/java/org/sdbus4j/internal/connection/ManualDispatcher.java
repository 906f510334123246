package org.sdbus4j.internal.connection;

import java.util.concurrent.atomic.AtomicInteger;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.internal.support.Threads;

/** Callbacks run when the application calls {@link #process}, or closes the bus. */
final class ManualDispatcher extends Dispatcher {
  private final AtomicInteger wakeUps = new AtomicInteger();
  private final AtomicInteger sleepers = new AtomicInteger();

  ManualDispatcher(Connection connection, DispatchQueue queue) {
    super(connection, queue);
  }

  boolean process() {
    refuseInCallback("process()");
    queue.serveHere();
    Link link = connection.link();

    boolean progress = queue.isEmpty() && link.poll();
    connection.expireCalls();
    if (queue.run(1)) {
      progress = true;
      if (!queue.isEmpty()) {
        wake();
      }
      runLeftovers();
    }
    return progress;
  }

  boolean await(long timeout) {
    refuseInCallback("await()");
    queue.serveHere();
    Link link = connection.link();
    long deadline = Deadline.after(timeout);
    sleepers.incrementAndGet();
    try {
      link.poll();
      while (true) {
        int seen = wakeUps.get();
        connection.expireCalls();
        runLeftovers(); // A call that expires during a close is posted behind the closer's back.
        if (queue.isRunnable()) {
          return true;
        }
        if (Thread.currentThread().isInterrupted()) {
          throw Threads.interrupted("waiting for messages");
        }
        long remaining = Deadline.remaining(deadline);
        if (remaining <= 0 || link.isEnded()) {
          return queue.isRunnable();
        }
        long sleep = Math.min(remaining, connection.setAlarm());
        link.waitUntil(() -> wakeUps.get() != seen, Deadline.after(sleep));
      }
    } finally {
      sleepers.decrementAndGet();
      connection.completions().watchIfUnattended();
    }
  }

  @Override
  boolean isWaitingForWork() {
    return sleepers.get() > 0;
  }

  @Override
  void wake() {
    wakeUps.incrementAndGet();
    Link link = connection.linkOrNull();
    if (link != null && sleepers.get() > 0) {
      link.wakeAll();
    }
  }

  @Override
  void start() {
    queue.serveHere();
    wake();
  }

  @Override
  void resume() {
    wake();
  }

  @Override
  void activate() {}

  @Override
  boolean isIndependentOfCaller() {
    return false;
  }

  @Override
  void runLeftovers() {
    boolean more = connection.isAbandoned();
    while (more) {
      more = queue.run(Integer.MAX_VALUE);
    }
  }

  private void refuseInCallback(String method) {
    if (queue.isRunningHere()) {
      throw new BusException(
          Errno.EBUSY, method + " cannot be called from a callback: they run one at a time");
    }
  }
}
