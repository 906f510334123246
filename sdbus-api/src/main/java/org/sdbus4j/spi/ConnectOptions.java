package org.sdbus4j.spi;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What the application asked of a new connection. The library implements this interface. */
public interface ConnectOptions {
  /** The connection's name in logs, which kdbus also shows to its peers. */
  @Nullable String description();

  /** Whether the other end is a bus, to say Hello to, and not a direct peer. */
  boolean busClient();

  /** Whether descriptor passing is wanted. */
  boolean descriptors();

  /** How long connecting, authenticating and Hello may take in all. */
  Duration timeout();
}
