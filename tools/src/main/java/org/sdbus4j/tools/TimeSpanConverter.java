package org.sdbus4j.tools;

import java.time.Duration;
import org.sdbus4j.internal.support.TimeSpan;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads an option's value as a {@link TimeSpan}. */
final class TimeSpanConverter implements ITypeConverter<Duration> {
  @Override
  public Duration convert(String text) {
    Duration span = TimeSpan.parse(text);
    if (span == null) {
      throw new TypeConversionException(
          "'" + text + "' is not a time such as 5, 500ms, '1min 30s' or infinity");
    }
    return span;
  }
}
