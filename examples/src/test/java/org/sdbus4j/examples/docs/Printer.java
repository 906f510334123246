package org.sdbus4j.examples.docs;

import java.util.concurrent.CompletableFuture;
import org.sdbus4j.BusError;
import org.sdbus4j.BusInterface;
import org.sdbus4j.CallOptions;
import org.sdbus4j.Property;
import org.sdbus4j.gvariant.Sig;
import reactor.core.publisher.Flux;

/** The interface that the pages on clients and services share. */
@BusInterface("org.example.Printer1")
interface Printer {
  record Supplies(@Sig("u") long sheets, double toner) {}

  @BusError("org.example.Printer1.Error.Jammed")
  final class Jammed extends Exception {
    Jammed(String message) {
      super(message);
    }
  }

  Supplies getSupplies(); // GetSupplies, with the out arguments u and d

  void feed(int sheets) throws Jammed;

  @CallOptions(timeoutMillis = 120_000)
  CompletableFuture<String> print(String text);

  @Property
  String location();

  @Property
  void setLocation(String location);

  @Property
  Flux<String> locationChanges();
}
