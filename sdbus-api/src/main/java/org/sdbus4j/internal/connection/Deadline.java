package org.sdbus4j.internal.connection;

import java.time.Duration;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;

/** Timeouts and deadlines as plain nanoseconds, capped so that their sums cannot overflow. */
public final class Deadline {
  /** A timeout of about 73 years. */
  public static final long NEVER = Long.MAX_VALUE / 4;

  private static final Duration LONGEST = Duration.ofNanos(NEVER);

  private Deadline() {}

  /** The length of a timeout, which must be positive. */
  public static long timeout(Duration timeout) {
    if (timeout.isNegative() || timeout.isZero()) {
      throw new BusException(Errno.EINVAL, "A timeout must be positive, not " + timeout);
    }
    return nanos(timeout);
  }

  /** The length of a wait, which is 0 for a negative one. */
  public static long nanos(Duration wait) {
    return wait.compareTo(LONGEST) >= 0 ? NEVER : wait.isNegative() ? 0 : wait.toNanos();
  }

  public static long after(long nanos) {
    return System.nanoTime() + nanos;
  }

  public static long remaining(long deadline) {
    return deadline - System.nanoTime();
  }

  static String describe(long nanos) {
    long millis = nanos / 1_000_000;
    return millis > 0 && millis % 1000 == 0 ? millis / 1000 + " s" : millis + " ms";
  }
}
