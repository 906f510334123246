package org.sdbus4j.benchmarks.workers;

import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.sdbus4j.Bus;
import org.sdbus4j.BusServer;
import org.sdbus4j.MatchRule;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.gvariant.Variant;
import reactor.core.Disposable;

/** sdbus4j as a contestant on a bus, through its public typed API. */
public final class OurBus {
  private static final Bench.Echo ECHO = text -> text;

  private OurBus() {}

  /** Takes a role, an address, and for some roles a service name. */
  public static void main(String[] args) throws Exception {
    String address = args[1];
    switch (args[0]) {
      case "client" -> client(Bus.connect(address), args[2]);
      case "direct-client" -> direct(Bus.builder().address(address).busClient(false).connect());
      case "serve" -> {
        try (Bus bus = serve(address, args[2])) {
          System.out.println("ready");
          bus.awaitClosed();
        }
      }
      case "direct-serve" -> {
        try (BusServer server =
            BusServer.listen(address, peer -> peer.export(Bench.PATH, Bench.Echo.class, ECHO))) {
          System.out.println("ready");
          server.awaitClosed();
        }
      }
      case "both-ends" -> bothEnds(address);
      default -> throw new IllegalArgumentException("Unknown role " + args[0]);
    }
  }

  private static Bus serve(String address, String name) {
    Bus bus = Bus.connect(address);
    bus.export(Bench.PATH, Bench.Echo.class, ECHO).setFloating(true);
    bus.requestName(name);
    return bus;
  }

  private static void client(Bus bus, String service) throws Exception {
    Bench bench = bus.proxy(Bench.class, service, Bench.PATH);
    byte[] blob = new byte[1 << 20];
    // A bus of its own, since one that has had a subscription keeps its dispatch thread.
    Bench listening = Bus.connect(bus.address()).proxy(Bench.class, service, Bench.PATH);
    Tasks.Task listeningEcho = Tasks.median(() -> listening.echo("hello"));
    Tasks.serve(
        Map.of(
            "Echo",
            Tasks.median(() -> bench.echo("hello")),
            "Threads",
            Tasks.onEightThreads(() -> bench.echo("hello")),
            "SubscribedEcho",
            count -> {
              Disposable subscription = listening.tick().subscribe();
              try {
                return listeningEcho.run(count);
              } finally {
                subscription.dispose();
              }
            },
            "Blob",
            Tasks.median(() -> bench.blob(blob)),
            "Objects",
            Tasks.median(() -> decodeAll(bench)),
            "Flood",
            count -> flood(listening, count),
            "Footprint",
            Tasks.footprint(() -> listening(bus.address()))));
  }

  private static Object decodeAll(Bench bench) {
    Object[] values = new Object[200 * 8];
    int count = 0;
    for (Map<String, Map<String, Variant>> interfaces : bench.objects().values()) {
      for (Map<String, Variant> properties : interfaces.values()) {
        for (Variant value : properties.values()) {
          values[count++] = value.as(Object.class);
        }
      }
    }
    Tasks.check(count == values.length, "values are missing");
    return values;
  }

  private static String flood(Bench bench, int count) {
    int[] expected = {0};
    CompletableFuture<Void> all =
        bench
            .tick()
            .take(count)
            .doOnNext(tick -> Tasks.check(tick.index() == expected[0]++, "a signal was lost"))
            .then()
            .timeout(Duration.ofMinutes(1))
            .toFuture();
    long start = System.nanoTime();
    CompletableFuture<Void> sent = bench.flood(count);
    all.join();
    sent.join();
    return Tasks.each(start, count);
  }

  private static Bus listening(String address) {
    Bus bus = Bus.connect(address);
    bus.addMatch(MatchRule.signal(null, null, Bench.NAME, "Tick"), tick -> {}).setFloating(true);
    bus.proxy(Bench.class, Bench.NAME, Bench.PATH).echo("hello");
    return bus;
  }

  private static void direct(Bus bus) throws Exception {
    Bench bench = bus.proxy(Bench.class, null, Bench.PATH);
    Tasks.serve(
        Map.of(
            "Async",
            count -> {
              Pipeline pipeline = new Pipeline(count);
              return pipeline.run(() -> call(bench, pipeline));
            }));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The pipeline takes both outcomes.
  private static void call(Bench bench, Pipeline pipeline) {
    bench.echoAsync("hello").whenComplete(pipeline::answered);
  }

  /** Client and service in this process, on the given bus and on the embedded one. */
  private static void bothEnds(String daemon) throws Exception {
    EmbeddedBus embedded = EmbeddedBus.start();
    Tasks.serve(
        Map.of(
            "daemon", echoOn(daemon),
            "embedded", echoOn(embedded.address()),
            "embedded-classic", echoOn(embedded.classicAddress())));
  }

  private static Tasks.Task echoOn(String address) {
    return count -> {
      try (Bus service = Bus.connect(address);
          Bus client = Bus.connect(address)) {
        service.export(Bench.PATH, Bench.Echo.class, ECHO).setFloating(true);
        Bench bench = client.proxy(Bench.class, service.uniqueName(), Bench.PATH);
        return Tasks.median(() -> bench.echo("hello")).run(count);
      }
    };
  }
}
