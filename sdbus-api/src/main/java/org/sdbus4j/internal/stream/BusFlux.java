package org.sdbus4j.internal.stream;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Overflow;
import org.sdbus4j.internal.bus.Core;
import org.sdbus4j.internal.match.Match;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.BufferedSubscription;
import org.sdbus4j.internal.support.Emitter;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;

/**
 * A stream that is fed by callbacks, with a source and a bounded buffer for each subscriber.
 *
 * <p>A subscription keeps its bus reachable but holds no reference to it, so closing the bus
 * completes the stream.
 */
public final class BusFlux<T> extends Flux<T> {
  /** Feeds one subscriber. */
  public interface Source<T> {
    /** Starts on the subscribing thread, and returns what stops it again without blocking. */
    Runnable start(Emitter<T> emitter);
  }

  private final Core core;
  private final Object owner;
  private final Object label;
  private final Overflow overflow;
  private final Source<T> source;

  private BusFlux(Core core, Object owner, Object label, Overflow overflow, Source<T> source) {
    this.core = core;
    this.owner = owner;
    this.label = label;
    this.overflow = overflow;
    this.source = source;
  }

  /**
   * Makes a stream.
   *
   * @param label names the stream in errors
   */
  public static <T> Flux<T> create(
      Core core, Object owner, Object label, Overflow overflow, Source<T> source) {
    return new BusFlux<>(core, owner, label, overflow, source);
  }

  /** The messages that match a rule, decoded; those that decode to null are skipped. */
  public static <T> Flux<T> matching(
      Core core,
      Object owner,
      MatchRule rule,
      Overflow overflow,
      Function<BusMessage, @Nullable T> decode) {
    return create(
        core,
        owner,
        rule,
        overflow,
        emitter -> {
          Match match = core.matches().add(rule, listener(emitter, decode));
          return () -> core.matches().remove(match);
        });
  }

  private static <T> Match.Listener listener(
      Emitter<T> emitter, Function<BusMessage, @Nullable T> decode) {
    return new Match.Listener() {
      @Override
      public void message(BusMessage message) {
        T element = decode.apply(message);
        if (element instanceof BusMessage whole) {
          whole.expose();
        }
        if (element != null) {
          emitter.next(element, message.weight());
        }
      }

      @Override
      public void ended(@Nullable BusException cause) {
        emitter.end(cause);
      }
    };
  }

  @Override
  public void subscribe(CoreSubscriber<? super T> subscriber) {
    BufferedSubscription<T> subscription =
        new BufferedSubscription<>(
            core.connection()::execute,
            core.connection().settings().readQueueLimit(),
            owner,
            label,
            overflow,
            subscriber);
    Runnable stop;
    try {
      // The source starts first, so that even a call made in doOnSubscribe cannot outrun it.
      stop = source.start(subscription);
    } catch (BusException e) {
      if (core.connection().isClosing()) {
        Operators.complete(subscriber);
      } else {
        BufferedSubscription.refuse(subscriber, e);
      }
      return;
    }
    subscription.begin(stop);
  }
}
