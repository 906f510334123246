package org.sdbus4j.dbus1.internal.socket;

import java.time.Duration;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;

/** The time that all the steps of connecting share. */
public final class ConnectDeadline {
  private static final Duration LONGEST = Duration.ofNanos(Long.MAX_VALUE);

  private final long start = System.nanoTime();
  private final long nanos;

  public ConnectDeadline(Duration timeout) {
    nanos = timeout.compareTo(LONGEST) < 0 ? timeout.toNanos() : Long.MAX_VALUE;
  }

  /**
   * The nanoseconds that are left.
   *
   * @param awaited what the caller is about to wait for, to name in an error
   * @throws BusException ETIMEDOUT if there are none, or EINTR if the thread is interrupted
   */
  public long remaining(String awaited) {
    if (Thread.currentThread().isInterrupted()) {
      throw new BusException(Errno.EINTR, "Interrupted while waiting for " + awaited);
    }
    long left = nanos - (System.nanoTime() - start);
    if (left <= 0) {
      throw new BusException(
          Errno.ETIMEDOUT, "Timed out after " + nanos / 1_000_000 + " ms, waiting for " + awaited);
    }
    return left;
  }
}
