package org.sdbus4j.daemon;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Whether a daemon is stopping, and the one monitor on which its threads wait for anything. */
final class DaemonState {
  /** Over seventy years, and small enough to add to. */
  static final long FOREVER = Long.MAX_VALUE / 4;

  private final long stopTimeout;
  private boolean stopping;
  private long deadline;
  private @Nullable Throwable failure;

  DaemonState(long stopTimeout) {
    this.stopTimeout = stopTimeout;
  }

  static long nanos(Duration time) {
    return Math.min(TimeUnit.NANOSECONDS.convert(time), FOREVER);
  }

  /** The first call starts the stop timeout. */
  synchronized void stop() {
    if (!stopping) {
      stopping = true;
      deadline = System.nanoTime() + stopTimeout;
      notifyAll();
    }
  }

  /** Stops, and keeps the first failure, so that it is thrown even if the stop then hangs. */
  synchronized void fail(Throwable cause) {
    if (failure == null) {
      failure = cause;
    }
    stop();
  }

  synchronized @Nullable Throwable failure() {
    return failure;
  }

  synchronized boolean isStopping() {
    return stopping;
  }

  /** What is left of the stop timeout; negative once it is over. */
  synchronized long timeLeft() {
    return stopping ? deadline - System.nanoTime() : FOREVER;
  }

  /** Has the waiting threads look at their conditions again. */
  synchronized void wake() {
    notifyAll();
  }

  /** Makes the future's end wake the waiting threads, and returns it. */
  <T> CompletableFuture<T> watch(CompletableFuture<T> future) {
    var unused = future.whenComplete((result, error) -> wake());
    return future;
  }

  /** Waits at most that long, and says whether the condition holds. It must not use the bus. */
  synchronized boolean await(BooleanSupplier condition, long nanos) throws InterruptedException {
    long end = System.nanoTime() + nanos;
    while (!condition.getAsBoolean()) {
      long left = end - System.nanoTime();
      if (left <= 0) {
        return false;
      }
      TimeUnit.NANOSECONDS.timedWait(this, left);
    }
    return true;
  }

  /** Waits for the condition, but not beyond the timeout of a stop that has come or comes. */
  boolean awaitWithinStopTimeout(BooleanSupplier condition) throws InterruptedException {
    await(() -> condition.getAsBoolean() || isStopping(), FOREVER);
    return await(condition, timeLeft());
  }
}
