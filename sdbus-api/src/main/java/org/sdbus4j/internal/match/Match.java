package org.sdbus4j.internal.match;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.MatchRule;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.OwnerBeliefs;

/** A rule with its listener. It sees only messages that were read after it was added. */
public final class Match {
  /** The methods run as callbacks. */
  public interface Listener {
    void message(BusMessage message);

    /** The bus has dropped messages, which may have matched. Says whether the match goes on. */
    default boolean missed(BusException cause) {
      return false;
    }

    /**
     * Messages were or may have been dropped, and the owners of names are right again. What follows
     * remote state asks again.
     */
    default void mayHaveMissed() {}

    /**
     * The name of {@link MatchTable#follow} has this owner, which is empty for none. {@code change}
     * is the message that showed it, or null if that is older than the match.
     */
    default void ownerIs(String owner, @Nullable BusMessage change) {}

    /** The listener's own record of owners, if it has one. */
    default @Nullable OwnerBeliefs beliefs() {
      return null;
    }

    /** The match is gone: it failed or the connection was lost, or, with null, it was closed. */
    void ended(@Nullable BusException cause);
  }

  final MatchRule rule;
  final Listener listener;
  final long order;
  final long since;
  final boolean eavesdrops;
  final List<BusRules.Entry> entries = new ArrayList<>(2);

  /** The name whose owner the table keeps for this match. */
  @Nullable String watched;

  /** The name whose owners the listener is told. */
  @Nullable String followed;

  /** The listener's first owner must come from a question that is newer than the match. */
  boolean needsFreshOwner;

  @Nullable String toldOwner;
  volatile boolean active = true;

  /** Whether a callback that reports a loss is queued. */
  volatile boolean lossQueued;

  Match(MatchRule rule, Listener listener, long order, long since) {
    this.rule = rule;
    this.listener = listener;
    this.order = order;
    this.since = since;
    this.eavesdrops = rule.keys().containsKey("eavesdrop");
  }

  /**
   * Whether this match was there, and the bus had all of its rules, when that message came. If not,
   * the next message that fits may never come, although this one did, by another rule.
   */
  public boolean wasInPlaceFor(BusMessage message) {
    for (BusRules.Entry entry : entries) {
      if (entry.request != null && !entry.request.wasAnsweredBefore(message)) {
        return false;
      }
    }
    return message.sequence() > since;
  }

  /** Throws the bus's error if it has refused one of this match's rules. */
  public void requireNotRefused() {
    for (BusRules.Entry entry : entries) {
      BusException refusal = entry.refusal();
      if (refusal != null) {
        throw refusal;
      }
    }
  }

  boolean sees(BusMessage message) {
    return active && message.sequence() > since && (eavesdrops || !message.isOverheard());
  }
}
