package org.sdbus4j.internal.object;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/** Whether a connection has work as a service, and since when it has had none. */
public final class Activity {
  private final AtomicInteger jobs = new AtomicInteger();
  private volatile long lastEnd = System.nanoTime();

  void begin() {
    jobs.incrementAndGet();
  }

  void end() {
    restart(); // First, so that nobody sees no work together with an old time.
    jobs.decrementAndGet();
  }

  /** Counts idle time from now. */
  public void restart() {
    lastEnd = System.nanoTime();
  }

  /** Begins a job, and returns what ends it. That may be run more than once. */
  public Runnable hold() {
    AtomicBoolean ended = new AtomicBoolean();
    begin();
    return () -> {
      if (!ended.getAndSet(true)) {
        end();
      }
    };
  }

  public Duration idleTime() {
    if (jobs.get() > 0) {
      return Duration.ZERO;
    }
    long since = lastEnd;
    return Duration.ofNanos(System.nanoTime() - since);
  }
}
