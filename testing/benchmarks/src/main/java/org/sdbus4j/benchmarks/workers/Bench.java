package org.sdbus4j.benchmarks.workers;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Member;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;
import reactor.core.publisher.Flux;

/** The interface of the C service. */
@BusInterface(Bench.NAME)
public interface Bench {
  String NAME = "org.example.Bench";
  String PATH = "/org/example/Bench";

  /** One signal of a flood. */
  record Tick(@Sig("u") int index, String text) {}

  /** The part that Java serves too. */
  @BusInterface(NAME)
  interface Echo {
    String echo(String text);
  }

  String echo(String text);

  @Member("Echo")
  CompletableFuture<String> echoAsync(String text);

  byte[] blob(byte[] bytes);

  Map<ObjectPath, Map<String, Map<String, Variant>>> objects();

  CompletableFuture<Void> flood(@Sig("u") int count);

  @Signal
  Flux<Tick> tick();
}
