package org.sdbus4j.benchmarks.workers;

import java.util.concurrent.CompletableFuture;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.Sig;
import reactor.core.publisher.Flux;

/** The shortest sdbus4j program that gets a signal from a typed stream. */
public final class OurFirstSignal {
  /** The signal of the C service, and the method that causes it. */
  @BusInterface(Bench.NAME)
  public interface Ticker {
    void flood(@Sig("u") int count);

    @Signal
    Flux<Bench.Tick> tick();
  }

  private OurFirstSignal() {}

  /** Takes an address. */
  public static void main(String[] args) {
    try (Bus bus = Bus.connect(args[0])) {
      Ticker ticker = bus.proxy(Ticker.class, Bench.NAME, Bench.PATH);
      CompletableFuture<String> first = new CompletableFuture<>();
      ticker.tick().subscribe(tick -> first.complete(tick.text()));
      ticker.flood(1);
      System.out.println(first.join());
    }
  }
}
