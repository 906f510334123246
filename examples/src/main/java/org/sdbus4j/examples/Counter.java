package org.sdbus4j.examples;

import java.util.concurrent.CompletableFuture;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import reactor.core.publisher.Flux;

/** The interface that {@link CounterService} serves and {@link CounterClient} calls. */
@BusInterface("org.example.Counter1")
public interface Counter {
  record Changed(int value, String reason) {}

  int add(int amount);

  CompletableFuture<Void> reset();

  @Property
  int value();

  @Property
  default Flux<Integer> valueChanges() {
    return changed().map(Changed::value);
  }

  @Signal
  Flux<Changed> changed();
}
