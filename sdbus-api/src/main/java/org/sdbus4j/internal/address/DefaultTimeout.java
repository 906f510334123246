package org.sdbus4j.internal.address;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.TimeSpan;

/** The default timeout of calls: 25 s, or the systemd time span in {@code SYSTEMD_BUS_TIMEOUT}. */
public final class DefaultTimeout {
  private static final long STANDARD = 25_000_000_000L;

  private DefaultTimeout() {}

  public static long nanos() {
    return nanos(System.getenv("SYSTEMD_BUS_TIMEOUT"));
  }

  /** As in sd-bus, zero and what is no time span leave the standard. */
  static long nanos(@Nullable String span) {
    Duration given = span == null ? null : TimeSpan.parse(span);
    return given == null || given.isZero() ? STANDARD : given.toNanos();
  }
}
