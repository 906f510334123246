package org.sdbus4j.spi;

import java.time.Duration;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Credentials;
import org.sdbus4j.internal.support.MessageLimit;

/**
 * Whom a listener lets in, and on what terms. The user of this process is always let in. The
 * library implements this interface.
 */
public interface ListenOptions {
  /** Whether descriptor passing is wanted. */
  boolean passDescriptors();

  /** Whether anybody may come in without saying who they are. */
  boolean anonymous();

  /** Picks the other users to let in, or is null for none. Several threads may call it at once. */
  @Nullable Predicate<Credentials> others();

  /** How long a client may take to authenticate. */
  Duration timeout();

  /** The size in bytes of the largest incoming message that the application wants in memory. */
  default long messageSizeLimit() {
    return MessageLimit.ofHeap();
  }
}
