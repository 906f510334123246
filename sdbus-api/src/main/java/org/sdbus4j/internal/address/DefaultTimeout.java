package org.sdbus4j.internal.address;

import java.math.BigDecimal;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.connection.Deadline;

/** The default timeout of calls: 25 s, or the systemd time span in {@code SYSTEMD_BUS_TIMEOUT}. */
public final class DefaultTimeout {
  private static final long SECOND = 1_000_000_000L;
  private static final long STANDARD = 25 * SECOND;

  private DefaultTimeout() {}

  public static long nanos() {
    return nanos(System.getenv("SYSTEMD_BUS_TIMEOUT"));
  }

  /** As in sd-bus, zero and what is no time span leave the standard. */
  static long nanos(@Nullable String span) {
    if (span == null) {
      return STANDARD;
    }
    if (span.strip().equals("infinity")) {
      return Deadline.NEVER;
    }
    Matcher part = Pattern.compile("\\G\\s*\\+?(\\d*\\.?\\d+)\\s*(\\p{L}*)\\s*").matcher(span);
    BigDecimal total = BigDecimal.ZERO;
    int end = 0;
    while (part.find() && unit(part.group(2)) > 0) {
      total =
          total.add(
              new BigDecimal(part.group(1)).multiply(BigDecimal.valueOf(unit(part.group(2)))));
      end = part.end();
    }
    long nanos = total.min(BigDecimal.valueOf(Deadline.NEVER)).longValue();
    return end == span.length() && nanos > 0 ? nanos : STANDARD;
  }

  private static long unit(String name) {
    return switch (name) {
      case "us", "usec", "µs", "μs" -> 1_000;
      case "ms", "msec" -> 1_000_000;
      case "", "s", "sec", "second", "seconds" -> SECOND;
      case "m", "min", "minute", "minutes" -> 60 * SECOND;
      case "h", "hr", "hour", "hours" -> 3_600 * SECOND;
      case "d", "day", "days" -> 86_400 * SECOND;
      case "w", "week", "weeks" -> 604_800 * SECOND;
      case "M", "month", "months" -> 2_629_800 * SECOND;
      case "y", "year", "years" -> 31_557_600 * SECOND;
      default -> 0;
    };
  }
}
