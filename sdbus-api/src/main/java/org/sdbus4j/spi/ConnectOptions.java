package org.sdbus4j.spi;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.MessageLimit;

/** The application's settings for a new connection. The library implements this interface. */
public interface ConnectOptions {
  /** The connection's name in logs, which kdbus also shows to its peers. */
  @Nullable String description();

  /** Whether the other end is a bus, which expects Hello, and not a direct peer. */
  boolean busClient();

  /** Whether descriptor passing is wanted. */
  boolean passDescriptors();

  /** How long connecting, authenticating and Hello may take in all. */
  Duration timeout();

  /** Whether to authenticate with SASL ANONYMOUS. */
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

  /** The maximum size of an incoming message, in bytes. */
  default long messageSizeLimit() {
    return MessageLimit.ofHeap();
  }
}
