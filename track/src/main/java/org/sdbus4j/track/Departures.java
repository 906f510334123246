package org.sdbus4j.track;

import java.util.concurrent.Executor;
import org.sdbus4j.BusException;
import org.sdbus4j.Overflow;
import org.sdbus4j.internal.support.BufferedSubscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;

/** The stream of a track's departures. Only this class of the module loads Reactor. */
final class Departures {
  private Departures() {}

  static Flux<String> flux(Track track, Executor callbacks, Overflow overflow) {
    return new Flux<>() {
      @Override
      public void subscribe(CoreSubscriber<? super String> subscriber) {
        BufferedSubscription<String> stream =
            new BufferedSubscription<>(
                callbacks, Long.MAX_VALUE, track, "departures", overflow, subscriber);
        try {
          if (!track.subscribe(stream)) {
            Operators.complete(subscriber);
            return;
          }
        } catch (BusException loss) {
          BufferedSubscription.refuse(subscriber, loss);
          return;
        }
        stream.begin(() -> track.unsubscribe(stream));
      }
    };
  }
}
