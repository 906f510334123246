package org.sdbus4j.track;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.Overflow;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxSink;

/**
 * One subscriber to a track's departures. Only this class of the module loads Reactor.
 *
 * <p>Names reach the subscriber only in callbacks, so their buffer needs no lock. Reactor's own
 * buffers would hand them over on whichever thread asks for more.
 */
final class Departures {
  private final FluxSink<String> sink;
  private final Overflow overflow;
  private final Queue<String> buffer = new ArrayDeque<>(1);
  private boolean ended;
  private @Nullable BusException error;
  private volatile boolean backlog;

  private Departures(FluxSink<String> sink, Overflow overflow) {
    this.sink = sink;
    this.overflow = overflow;
  }

  static Flux<String> flux(
      Executor callbacks,
      Overflow overflow,
      Consumer<Departures> subscribe,
      Consumer<Departures> unsubscribe) {
    return Flux.create(
        sink -> {
          Departures departures = new Departures(sink, overflow);
          sink.onRequest(
              count -> {
                if (departures.backlog) {
                  callbacks.execute(departures::drain);
                }
              });
          subscribe.accept(departures);
          sink.onDispose(() -> unsubscribe.accept(departures));
        },
        FluxSink.OverflowStrategy.ERROR);
  }

  void next(String name) {
    drain(); // What has been requested takes up no room.
    if (ended) {
      return;
    }
    if (buffer.size() == overflow.capacity()) {
      if (!overflow.dropsOldest()) {
        buffer.clear();
        end(overflowError());
        return;
      }
      buffer.remove();
    }
    buffer.add(name);
    // Raise the flag and then look at the demand; a request does the two the other way round.
    backlog = true;
    drain();
  }

  /** Ends the stream behind what it has buffered: with the error, or with null as completion. */
  void end(@Nullable BusException cause) {
    if (!ended) {
      ended = true;
      error = cause;
      drain();
    }
  }

  private void drain() {
    while (!buffer.isEmpty() && sink.requestedFromDownstream() > 0) {
      sink.next(buffer.remove());
    }
    backlog = !buffer.isEmpty();
    if (ended && !backlog && !sink.isCancelled()) {
      if (error == null) {
        sink.complete();
      } else {
        sink.error(error);
      }
    }
  }

  private BusException overflowError() {
    return new BusException(
        Errno.ENOBUFS,
        "The stream of departures overflowed: its subscriber left "
            + overflow.capacity()
            + " names unrequested. Request faster, or choose another Overflow");
  }
}
