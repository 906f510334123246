package org.sdbus4j.examples;

import static reactor.core.publisher.Sinks.EmitFailureHandler.FAIL_FAST;

import java.util.concurrent.CompletableFuture;
import org.sdbus4j.Bus;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/** Serves a {@link Counter} on the user bus. Its methods run one at a time, so it needs no lock. */
public final class CounterService implements Counter {
  private final Sinks.Many<Changed> changes = Sinks.many().multicast().directBestEffort();
  private int value;

  @Override
  public int add(int amount) {
    value += amount;
    changes.emitNext(new Changed(value, "add"), FAIL_FAST);
    return value;
  }

  @Override
  public CompletableFuture<Void> reset() {
    value = 0;
    changes.emitNext(new Changed(value, "reset"), FAIL_FAST);
    return CompletableFuture.completedFuture(null);
  }

  @Override
  public int value() {
    return value;
  }

  @Override
  public Flux<Changed> changed() {
    return changes.asFlux();
  }

  public static void main(String[] args) {
    try (Bus bus = Bus.defaultUser()) {
      bus.export("/org/example/Counter", Counter.class, new CounterService());
      bus.requestName("org.example.Counter");
      bus.whenClosed().join(); // Throws if the bus is lost, so the exit status is 1.
    }
  }
}
