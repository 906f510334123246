package org.sdbus4j.internal.proxy;

import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MatchRule;
import org.sdbus4j.internal.bus.Core;
import org.sdbus4j.internal.connection.CallWindow;
import org.sdbus4j.internal.connection.PendingCall;
import org.sdbus4j.internal.match.Match;
import org.sdbus4j.internal.match.MatchTable;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.Emitter;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;

/**
 * Gives one subscriber some remote state and then its changes. A feed subscribes first and asks
 * second, so that nothing falls between the two.
 *
 * <p>{@link #begin} runs on the subscribing thread, and may touch no state that changes. All else
 * runs in callbacks.
 */
abstract class Feed<T> {
  final Core core;
  final Emitter<T> emitter;
  private final List<Match> matches = new CopyOnWriteArrayList<>();

  /** The matches that were added ahead of the first question; null until that is asked. */
  private volatile @Nullable List<Match> firstMatches;

  private volatile boolean stopped;
  private boolean recoveryQueued;

  Feed(Core core, Emitter<T> emitter) {
    this.core = core;
    this.emitter = emitter;
  }

  /** Listens, and asks for the first state. */
  abstract void begin();

  /** Starts the feed, and returns what stops it. */
  final Runnable start() {
    try {
      begin();
    } catch (RuntimeException e) {
      stop();
      throw e;
    }
    return this::stop;
  }

  /** Hands matching signals to the handler, whatever their signature. */
  final void listen(MatchRule rule, Consumer<BusMessage> handler) {
    keep(
        core.matches()
            .add(
                rule,
                new FeedListener() {
                  @Override
                  public void message(BusMessage message) {
                    if (isNews(message)) {
                      guarded(() -> handler.accept(message));
                    }
                  }
                }));
  }

  /**
   * Hands each owner of a name to the handler, and whether it is a change that the first answer
   * does not cover. See {@link MatchTable#follow}.
   */
  final void followOwner(String name, boolean fresh, BiConsumer<String, Boolean> handler) {
    keep(
        core.matches()
            .follow(
                name,
                fresh,
                new FeedListener() {
                  @Override
                  public void message(BusMessage message) {}

                  @Override
                  public void ownerIs(String owner, @Nullable BusMessage change) {
                    guarded(() -> handler.accept(owner, change != null && isNews(change)));
                  }
                }));
  }

  /** Signals may have been lost. Any change of owner among them has been handed on by now. */
  void recover() {}

  /** Gives up what the feed still waits for. It may run on any thread. */
  void onStop() {}

  private void keep(Match match) {
    matches.add(match);
    if (stopped) {
      stop();
    }
  }

  private abstract class FeedListener implements Match.Listener {
    @Override
    public boolean missed(BusException cause) {
      return true;
    }

    @Override
    public void mayHaveMissed() {
      // All of a feed's matches hear of one loss.
      if (!recoveryQueued) {
        recoveryQueued = true;
        core.connection()
            .post(
                () -> {
                  recoveryQueued = false;
                  guarded(Feed.this::recover);
                });
      }
    }

    @Override
    public void ended(@Nullable BusException cause) {
      emitter.end(cause);
    }
  }

  /** Asks without waiting for a turn. What its handler throws ends the stream. */
  final PendingCall ask(
      Header header, Arguments arguments, long timeout, Consumer<PendingCall> handler) {
    markAsked();
    return core.connection()
        .calls()
        .callNow(header, arguments, timeout, call -> guarded(() -> handler.accept(call)));
  }

  /** Prepares a question to a service. What its handler throws ends the stream. */
  final CallWindow.Fetch prepare(
      Header header, Arguments arguments, long timeout, Consumer<PendingCall> handler) {
    CallWindow.Outcome outcome =
        new CallWindow.Outcome() {
          @Override
          public void ended(PendingCall call) {
            guarded(() -> handler.accept(call));
          }

          @Override
          public void notSent(RuntimeException cause) {
            guarded(
                () -> {
                  throw cause;
                });
          }
        };
    return core.fetches().prepare(header, arguments, timeout, outcome);
  }

  /** Asks that question once it is its turn. */
  final void askInTurn(CallWindow.Fetch fetch) {
    markAsked();
    if (!stopped) {
      fetch.start();
    }
  }

  /** Throws if the bus has refused one of the first rules. */
  final void requireRules() {
    Objects.requireNonNull(firstMatches).forEach(Match::requireNotRefused);
  }

  private void markAsked() {
    if (firstMatches == null) {
      firstMatches = List.copyOf(matches);
    }
  }

  /**
   * The first answer covers each signal from before the question, or from before the bus had all
   * the rules. Such a signal must not count, since the one that undoes it may have been missed.
   */
  private boolean isNews(BusMessage signal) {
    List<Match> first = firstMatches;
    if (first == null) {
      return false;
    }
    for (Match match : first) {
      if (!match.wasInPlaceFor(signal)) {
        return false;
      }
    }
    return true;
  }

  /** Ends the stream with what the step throws. */
  private void guarded(Runnable step) {
    if (stopped) {
      return;
    }
    try {
      step.run();
    } catch (RuntimeException e) {
      // The matches report the end of the connection, and know whether it is an error.
      if (!(e instanceof BusException error
          && error.errno() == Errno.ECONNRESET
          && core.connection().isEnding())) {
        emitter.end(e instanceof BusException error ? translate(error) : e);
      }
    }
  }

  /** What the subscriber gets for an error. */
  Throwable translate(BusException error) {
    return error;
  }

  private void stop() {
    stopped = true;
    onStop();
    for (Match match : matches) {
      core.matches().remove(match);
    }
  }
}
