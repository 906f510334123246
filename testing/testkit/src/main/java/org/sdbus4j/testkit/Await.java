package org.sdbus4j.testkit;

import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Waits that end as soon as they can, and fail the test when they take too long. */
public final class Await {
  /**
   * How long a wait lasts by default: enough for a loaded machine. On an emulated one, set {@code
   * sdbus4j.test.patience} to more seconds.
   */
  public static final Duration PATIENCE =
      Duration.ofSeconds(Long.getLong("sdbus4j.test.patience", 20));

  private Await() {}

  /** Returns once {@code condition} holds; the description finishes "waiting until ...". */
  public static void until(String description, BooleanSupplier condition) {
    until(description, PATIENCE, condition);
  }

  /** Returns once {@code condition} holds, which must be within {@code limit}. */
  public static void until(String description, Duration limit, BooleanSupplier condition) {
    long deadline = System.nanoTime() + limit.toNanos();
    for (long pause = 100_000; !condition.getAsBoolean(); pause = Math.min(2 * pause, 10_000_000)) {
      if (System.nanoTime() - deadline > 0 || Thread.currentThread().isInterrupted()) {
        throw new AssertionError("Gave up waiting until " + description);
      }
      LockSupport.parkNanos(pause);
    }
  }

  /** Takes the next element of a queue. */
  public static <T> T next(BlockingQueue<T> queue) {
    try {
      T next = queue.poll(PATIENCE.toNanos(), TimeUnit.NANOSECONDS);
      if (next == null) {
        throw new AssertionError("Gave up waiting for the next element");
      }
      return next;
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
  }

  /** The result of a future; an unchecked failure is thrown as it is. */
  public static <T> T result(Future<T> future) {
    try {
      return future.get(PATIENCE.toNanos(), TimeUnit.NANOSECONDS);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof RuntimeException unchecked) {
        throw unchecked;
      }
      throw new AssertionError("The future failed", e);
    } catch (TimeoutException e) {
      throw new AssertionError("Gave up waiting for the future", e);
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
  }

  static AssertionError interrupted(InterruptedException cause) {
    Thread.currentThread().interrupt();
    return new AssertionError("Interrupted while waiting", cause);
  }
}
