package org.sdbus4j.spi;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.MessageLimit;

/** What the application asked of a new connection. The library implements this interface. */
public interface ConnectOptions {
  /** The connection's name in logs, which kdbus also shows to its peers. */
  @Nullable String description();

  /** Whether the other end is a bus, to say Hello to, and not a direct peer. */
  boolean busClient();

  /** Whether descriptor passing is wanted. */
  boolean passDescriptors();

  /** How long connecting, authenticating and Hello may take in all. */
  Duration timeout();

  /** Whether to authenticate as nobody in particular. */
  default boolean anonymous() {
    return false;
  }

  /** Whether to wait, within the timeout, for a socket that nobody listens on yet. */
  default boolean watchBind() {
    return false;
  }

  /**
   * Whether the connection is to be a monitor, for a transport that must say so at Hello. Its first
   * call is {@code BecomeMonitor} in any case.
   */
  default boolean monitor() {
    return false;
  }

  /** The size in bytes of the largest incoming message that the application wants in memory. */
  default long messageSizeLimit() {
    return MessageLimit.ofHeap();
  }
}
