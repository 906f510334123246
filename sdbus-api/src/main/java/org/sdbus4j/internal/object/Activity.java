package org.sdbus4j.internal.object;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/** Whether a connection has work as a service, and since when it has had none. */
public final class Activity {
  /** What a keep adds to {@link #jobs}. Calls count in the half below, so one read sees both. */
  private static final long KEPT = 1L << 32;

  private final AtomicLong jobs = new AtomicLong();
  private final LongSupplier connectedAt;
  private volatile long lastEnd;

  public Activity(LongSupplier connectedAt) {
    this.connectedAt = connectedAt;
    this.lastEnd = connectedAt.getAsLong();
  }

  void begin() {
    jobs.incrementAndGet();
  }

  void end() {
    restart(); // First, so that nobody sees no work together with an old time.
    jobs.decrementAndGet();
  }

  private void restart() {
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

  /** Keeps the connection from being idle without a call, and returns what ends that, once. */
  public Runnable keep() {
    jobs.addAndGet(KEPT);
    return () -> {
      restart();
      jobs.addAndGet(-KEPT);
    };
  }

  public boolean isServing() {
    return jobs.get() % KEPT != 0;
  }

  public Duration idleTime() {
    if (jobs.get() > 0) {
      return Duration.ZERO;
    }
    long ended = lastEnd;
    long connected = connectedAt.getAsLong();
    long now = System.nanoTime();
    return Duration.ofNanos(Math.min(now - ended, now - connected));
  }
}
