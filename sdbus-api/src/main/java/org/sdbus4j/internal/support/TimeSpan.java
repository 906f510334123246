package org.sdbus4j.internal.support;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.connection.Deadline;

/** Times as systemd's {@code parse_sec} reads them: 5, 1min 30s or infinity. */
public final class TimeSpan {
  private static final long SECOND = 1_000_000;
  private static final Pattern PART =
      Pattern.compile("\\G(\\+?\\d+(?:\\.\\d+)?|\\.\\d+)(?:\\s*(\\p{L}+)|(?!\\S))\\s*");

  private TimeSpan() {}

  /** Whole microseconds, up to {@link Deadline#NEVER}; or null if systemd refuses the text. */
  public static @Nullable Duration parse(String text) {
    String span = text.trim();
    Matcher part = PART.matcher(span);
    BigInteger micros = BigInteger.ZERO;
    while (part.find()) {
      long unit = unit(part.group(2) == null ? "s" : part.group(2));
      BigDecimal count = new BigDecimal(part.group(1));
      micros = micros.add(count.multiply(BigDecimal.valueOf(unit)).toBigInteger());
      if (unit == 0 || count.toBigInteger().bitLength() > 63 || micros.bitLength() > 64) {
        return null;
      }
      if (part.end() == span.length()) {
        BigInteger nanos = micros.multiply(BigInteger.valueOf(1000));
        return Duration.ofNanos(nanos.min(BigInteger.valueOf(Deadline.NEVER)).longValue());
      }
    }
    return span.equals("infinity") ? Duration.ofNanos(Deadline.NEVER) : null;
  }

  private static long unit(String name) {
    return switch (name) {
      case "us", "usec", "µs", "μs" -> 1;
      case "ms", "msec" -> 1_000;
      case "s", "sec", "second", "seconds" -> SECOND;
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
