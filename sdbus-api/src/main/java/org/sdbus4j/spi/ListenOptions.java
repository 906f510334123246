package org.sdbus4j.spi;

import java.time.Duration;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Credentials;
import org.sdbus4j.internal.support.MessageLimit;

/**
 * Which clients a listener accepts, and their settings. The user of this process is always
 * accepted. The library implements this interface.
 */
public interface ListenOptions {
  /** Whether descriptor passing is wanted. */
  boolean passDescriptors();

  /** Whether to accept clients that use SASL ANONYMOUS. */
  boolean anonymous();

  /**
   * Selects the other users to accept, or is null for none. Several threads may call it at once.
   */
  @Nullable Predicate<Credentials> others();

  /** How long a client may take to authenticate. */
  Duration timeout();

  /** The maximum size of an incoming message, in bytes. */
  default long messageSizeLimit() {
    return MessageLimit.ofHeap();
  }
}
