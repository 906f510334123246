package org.sdbus4j.examples;

import java.time.Duration;
import org.sdbus4j.Bus;
import org.sdbus4j.IncomingCall;
import reactor.core.publisher.Flux;

/** The service that {@link Demo} starts: it greets, and ticks five times a second. */
public final class DemoService {
  static final String NAME = "org.sdbus4j.Demo";
  static final String PATH = "/org/sdbus4j/Demo";

  private DemoService() {}

  /** Takes the address of the bus, and prints one line when it is ready. */
  public static void main(String[] args) {
    try (Bus bus = Bus.connect(args[0])) {
      bus.addObject(PATH, DemoService::greet).setFloating(true);
      bus.requestName(NAME);
      Flux.interval(Duration.ofMillis(200))
          .subscribe(count -> bus.emitSignal(PATH, NAME, "Tick", "xs", count, "tick"));
      System.out.println("ready");
      bus.awaitClosed();
    }
  }

  private static boolean greet(IncomingCall call) {
    if (!"Greet".equals(call.message().member())) {
      return false;
    }
    call.reply("s", "Hello, " + call.message().reader().readString() + "!");
    return true;
  }
}
