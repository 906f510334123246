package org.sdbus4j.internal.bus;

import java.lang.System.Logger.Level;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.internal.connection.Log;
import org.sdbus4j.internal.match.Match;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.OwnerBeliefs;

/** A match that calls a plain handler, until it is removed or the bus is closed. */
public final class MatchHandler implements Match.Listener {
  private final Core core;
  private final MatchRule rule;
  private final Consumer<? super Message> handler;
  private final @Nullable Consumer<? super BusException> onLoss;
  private final boolean addedBeforeStart;

  private MatchHandler(
      Core core,
      MatchRule rule,
      Consumer<? super Message> handler,
      @Nullable Consumer<? super BusException> onLoss) {
    this.onLoss = onLoss;
    this.core = core;
    this.rule = rule;
    this.handler = handler;
    this.addedBeforeStart = !core.connection().isStarted();
  }

  /** Adds the match, waits until the bus has it, and returns what removes it. */
  public static Runnable add(
      Core core,
      MatchRule rule,
      Consumer<? super Message> handler,
      @Nullable Consumer<? super BusException> onLoss) {
    Match match = core.matches().add(rule, new MatchHandler(core, rule, handler, onLoss));
    core.matches().confirm(match);
    return () -> core.matches().remove(match);
  }

  @Override
  public void message(BusMessage message) {
    if (!core.connection().isClosing()) {
      message.expose();
      handler.accept(message);
    }
  }

  @Override
  public boolean missed(BusException cause) {
    if (onLoss == null) {
      String text = "the match " + rule + " may have missed messages: " + cause.getMessage();
      Log.log(Level.WARNING, core.connection().settings(), text, null);
    } else if (!core.connection().isClosing()) {
      onLoss.accept(cause);
    }
    return true;
  }

  @Override
  public @Nullable OwnerBeliefs beliefs() {
    return handler instanceof OwnerBeliefs beliefs ? beliefs : null;
  }

  @Override
  public void ended(@Nullable BusException cause) {
    // Otherwise, add() has thrown the cause.
    if (cause != null && addedBeforeStart && !core.connection().isEnding()) {
      Log.log(Level.ERROR, core.connection().settings(), "the match " + rule + " failed", cause);
    }
  }
}
