package org.sdbus4j.internal.connection;

import java.time.Duration;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.spi.ConnectOptions;

/**
 * All that a builder chose.
 *
 * @param callTimeout the default timeout of calls, in nanoseconds like the next
 * @param executor where callbacks run, unless that is the bus's own thread or {@code manual}
 */
public record Settings(
    @Nullable String description,
    boolean busClient,
    boolean passDescriptors,
    long callTimeout,
    long connectTimeout,
    @Nullable Executor executor,
    boolean manual,
    long readQueueLimit,
    long writeQueueLimit,
    int unfinishedCalls,
    long unfinishedBytes,
    long messageSizeLimit,
    boolean anonymous,
    boolean watchBind,
    boolean monitor)
    implements ConnectOptions {

  @Override
  public Duration timeout() {
    return Duration.ofNanos(connectTimeout);
  }

  /** The description for logs and thread names. */
  public String label() {
    return description == null ? "bus" : description;
  }
}
