package org.sdbus4j.internal.proxy;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MatchRule;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.internal.bus.Core;
import org.sdbus4j.internal.connection.CallWindow;
import org.sdbus4j.internal.connection.Connection;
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
    Match.Listener listener =
        new Match.Listener() {
          @Override
          public void message(BusMessage message) {
            if (isNews(message)) {
              guarded(() -> handler.accept(message));
            }
          }

          @Override
          public void ended(@Nullable BusException cause) {
            emitter.end(cause);
          }
        };
    matches.add(core.matches().add(rule, listener));
    if (stopped) {
      stop();
    }
  }

  /** Hands the arguments of each NameOwnerChanged for a name to the handler. */
  final void listenForOwners(String name, Consumer<ValueReader> handler) {
    listen(
        MatchTable.ownerChanges(name),
        signal -> {
          if (signal.signature().equals("sss")) {
            handler.accept(signal.reader());
          }
        });
  }

  /** Asks the bus itself. What its handler throws ends the stream. */
  final void ask(Header header, Arguments arguments, long timeout, Consumer<PendingCall> handler) {
    markAsked();
    Connection connection = core.connection();
    connection
        .calls()
        .callNow(header, arguments, timeout, call -> guarded(() -> handler.accept(call)));
  }

  /** Asks a service once it is this feed's turn, unless the answer is no longer wanted by then. */
  final void askInTurn(
      Header header,
      Arguments arguments,
      long timeout,
      BooleanSupplier wanted,
      Consumer<PendingCall> handler) {
    CallWindow window = core.fetches();
    String service = header.destination();
    Consumer<PendingCall> answered =
        call -> {
          window.leave(service);
          guarded(() -> handler.accept(call));
        };
    Runnable send =
        () -> {
          try {
            core.connection().calls().callNow(header, arguments, timeout, answered);
          } catch (RuntimeException e) {
            window.leave(service);
            throw e;
          }
        };
    Runnable later =
        () -> {
          if (stopped || !wanted.getAsBoolean()) {
            window.leave(service);
          } else {
            endOnFailure(send);
          }
        };
    markAsked();
    if (window.enter(service, later)) {
      send.run();
    }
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

  private void guarded(Runnable step) {
    if (!stopped) {
      endOnFailure(step);
    }
  }

  /** Ends the stream with what the step throws. */
  private void endOnFailure(Runnable step) {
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
    for (Match match : matches) {
      core.matches().remove(match);
    }
  }
}
