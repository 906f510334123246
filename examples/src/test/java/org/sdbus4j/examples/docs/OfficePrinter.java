package org.sdbus4j.examples.docs;

import static reactor.core.publisher.Sinks.EmitFailureHandler.FAIL_FAST;

import java.util.concurrent.CompletableFuture;
import org.sdbus4j.IncomingCall;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/** The service of docs/services.md. */
final class OfficePrinter implements Printer {
  private final Sinks.Many<String> locations = Sinks.many().multicast().directBestEffort();
  private String location = "Hall";
  private long sheets = 100;

  @Override
  public Supplies getSupplies() {
    return new Supplies(sheets, 0.5);
  }

  @Override
  public void feed(int count) throws Jammed {
    if (count > 500) {
      throw new Jammed("The tray takes 500 sheets");
    }
    sheets += count;
  }

  @Override
  public CompletableFuture<String> print(String text) {
    // Take the context here: the thread that does the work is serving no call.
    long uid = IncomingCall.current().credentials().uid().orElseThrow();
    return CompletableFuture.supplyAsync(() -> spool(uid, text));
  }

  @Override
  public String location() {
    return location;
  }

  @Override
  public void setLocation(String value) {
    location = value;
    locations.emitNext(value, FAIL_FAST);
  }

  @Override
  public Flux<String> locationChanges() {
    return locations.asFlux();
  }

  private static String spool(long uid, String text) {
    return text + " for " + uid;
  }
}
