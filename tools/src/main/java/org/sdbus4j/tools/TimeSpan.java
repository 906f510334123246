package org.sdbus4j.tools;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a time as systemd writes one: {@code 5}, {@code 1min 30s} or {@code infinity}. */
final class TimeSpan implements ITypeConverter<Duration> {
  private static final BigDecimal LONGEST_MICROS = BigDecimal.valueOf(Long.MAX_VALUE / 4000);

  @Override
  public Duration convert(String text) {
    BigDecimal micros = text.equals("infinity") ? LONGEST_MICROS : sum(text);
    return Duration.ofNanos(micros.min(LONGEST_MICROS).longValue() * 1000);
  }

  private static BigDecimal sum(String text) {
    Matcher part = Pattern.compile("\\s*(\\d*\\.?\\d+)\\s*([a-z]*)\\s*").matcher(text);
    BigDecimal micros = BigDecimal.ZERO;
    do {
      if (!part.lookingAt()) {
        throw notATime(text);
      }
      long unit =
          switch (part.group(2)) {
            case "us", "usec" -> 1;
            case "ms", "msec" -> 1000;
            case "", "s", "sec", "second", "seconds" -> 1_000_000;
            case "m", "min", "minute", "minutes" -> 60_000_000;
            case "h", "hr", "hour", "hours" -> 3_600_000_000L;
            case "d", "day", "days" -> 86_400_000_000L;
            case "w", "week", "weeks" -> 604_800_000_000L;
            default -> throw notATime(text);
          };
      micros = micros.add(new BigDecimal(part.group(1)).multiply(BigDecimal.valueOf(unit)));
    } while (part.region(part.end(), text.length()).regionStart() < text.length());
    return micros;
  }

  private static TypeConversionException notATime(String text) {
    return new TypeConversionException(
        "'" + text + "' is not a time such as 5, 500ms, '1min 30s' or infinity");
  }
}
