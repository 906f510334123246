package org.sdbus4j;

import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.connection.Deadline;

/** How a proxy makes all of its calls and streams. Immutable. See also {@link CallOptions}. */
public final class ProxyOptions {
  /** The bus's timeout, no flags, and {@link Overflow#DEFAULT}. */
  public static final ProxyOptions DEFAULT = new ProxyOptions(null, Set.of(), Overflow.DEFAULT);

  private final @Nullable Duration timeout;
  private final Set<MessageFlag> flags;
  private final Overflow overflow;

  private ProxyOptions(@Nullable Duration timeout, Set<MessageFlag> flags, Overflow overflow) {
    this.timeout = timeout;
    this.flags = flags;
    this.overflow = overflow;
  }

  /** Sets the timeout of methods that have none of their own. */
  public ProxyOptions withTimeout(Duration limit) {
    Deadline.timeout(limit);
    return new ProxyOptions(limit, flags, overflow);
  }

  /** Adds flags. {@link MessageFlag#NO_REPLY} applies only to methods that have no result. */
  public ProxyOptions withFlags(MessageFlag... added) {
    Set<MessageFlag> all = EnumSet.noneOf(MessageFlag.class);
    all.addAll(flags);
    all.addAll(List.of(added));
    return new ProxyOptions(timeout, Set.copyOf(all), overflow);
  }

  /** Sets what signal and property streams do when a subscriber is too slow. */
  public ProxyOptions withOverflow(Overflow policy) {
    return new ProxyOptions(timeout, flags, policy);
  }

  /** The timeout, or empty for the bus's timeout. */
  public Optional<Duration> timeout() {
    return Optional.ofNullable(timeout);
  }

  /** The flags of every call. */
  public Set<MessageFlag> flags() {
    return flags;
  }

  /** The policy of the proxy's streams. */
  public Overflow overflow() {
    return overflow;
  }
}
