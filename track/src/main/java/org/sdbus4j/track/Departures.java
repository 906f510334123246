package org.sdbus4j.track;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.Overflow;
import reactor.core.publisher.BufferOverflowStrategy;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxSink;
import reactor.core.publisher.Sinks;

/** One subscriber to a track's departures. Only this class of the module loads Reactor. */
final class Departures {
  private final FluxSink<String> sink;

  private Departures(FluxSink<String> sink) {
    this.sink = sink;
  }

  static Flux<String> flux(
      Overflow overflow, Consumer<Departures> subscribe, Consumer<Departures> unsubscribe) {
    Flux<String> names =
        Flux.create(
            sink -> {
              Departures departures = new Departures(sink);
              subscribe.accept(departures);
              sink.onDispose(() -> unsubscribe.accept(departures));
            });
    if (overflow.dropsOldest()) {
      return names.onBackpressureBuffer(overflow.capacity(), BufferOverflowStrategy.DROP_OLDEST);
    }
    // Reactor's own overflow error would wait behind the buffer, unseen by a stalled subscriber.
    return Flux.defer(
        () -> {
          Sinks.Empty<Void> full = Sinks.empty();
          return names
              .onBackpressureBuffer(
                  overflow.capacity(),
                  name -> full.tryEmitError(overflowError(overflow)),
                  BufferOverflowStrategy.DROP_LATEST)
              .takeUntilOther(full.asMono());
        });
  }

  void next(String name) {
    sink.next(name);
  }

  void end(@Nullable BusException loss) {
    if (loss == null) {
      sink.complete();
    } else {
      sink.error(loss);
    }
  }

  private static BusException overflowError(Overflow overflow) {
    return new BusException(
        Errno.ENOBUFS,
        "The stream of departures overflowed: its subscriber left "
            + overflow.capacity()
            + " names unrequested. Request faster, or choose another Overflow");
  }
}
