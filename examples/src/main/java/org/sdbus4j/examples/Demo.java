package org.sdbus4j.examples;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.track.Track;

/** Calls a service in another process, streams its signals, and sees it vanish. */
public final class Demo {
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  private Demo() {}

  /** Runs on the bus whose address is the one argument, or with none on an embedded bus. */
  public static void main(String[] args) throws IOException {
    if (args.length > 1 || (args.length == 1 && !args[0].contains(":"))) {
      System.err.println("Usage: scripts/demo [ADDRESS], such as unix:path=/run/user/1000/bus");
      System.exit(2);
    }
    try (EmbeddedBus embedded = args.length == 0 ? EmbeddedBus.start() : null;
        Bus bus = Bus.connect(embedded == null ? args[0] : embedded.address())) {
      run(bus, startService(embedded == null ? args[0] : embedded.classicAddress()));
    } catch (BusException e) {
      System.err.println(e.getMessage());
      System.exit(1);
    }
  }

  private static void run(Bus bus, Process service) throws IOException {
    try {
      if (service.getInputStream().read() < 0) {
        throw new IOException("The service did not start");
      }
      System.out.println("Connected as " + bus.uniqueName());

      Message reply =
          bus.call(DemoService.NAME, DemoService.PATH, DemoService.NAME, "Greet", "s", "world");
      System.out.println("Reply from " + reply.sender() + ": " + reply.reader().readString());

      bus.signals(MatchRule.signal(DemoService.NAME, DemoService.PATH, DemoService.NAME, "Tick"))
          .take(5)
          .doOnNext(tick -> System.out.println("Signal: Tick" + tick.body()))
          .blockLast(TIMEOUT);

      CompletableFuture<String> gone = new CompletableFuture<>();
      try (Track track = Track.create(bus, t -> gone.complete("The tracked peer has vanished"))) {
        track.addSender(reply);
        System.out.println("Tracking " + track.names() + ", and killing process " + service.pid());
        service.destroyForcibly();
        System.out.println(gone.join());
      }
    } finally {
      service.destroyForcibly();
    }
  }

  private static Process startService(String address) throws IOException {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    return new ProcessBuilder(
            java,
            "-cp",
            System.getProperty("java.class.path"),
            DemoService.class.getName(),
            address)
        .redirectError(ProcessBuilder.Redirect.INHERIT)
        .start();
  }
}
