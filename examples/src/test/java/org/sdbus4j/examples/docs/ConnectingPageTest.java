package org.sdbus4j.examples.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.BusServer;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.examples.Counter;
import org.sdbus4j.examples.CounterService;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Runs the code of docs/connecting.md. */
class ConnectingPageTest {
  @Test
  void directClientCallsTheServersObject(@TempDir Path folder) {
    String address = "unix:path=" + folder.resolve("control");
    String path = "/org/example/Counter";

    try (BusServer server =
        BusServer.listen(address, peer -> peer.export(path, Counter.class, new CounterService()))) {
      try (Bus client = Bus.builder().address(address).busClient(false).connect()) {
        int value = client.proxy(Counter.class, null, path).add(5);

        assertThat(value).isEqualTo(5);
      }
      server.close();
      server.awaitClosed();
    }
  }

  @Test
  void clientHearsSignalsAgainAfterARestart() {
    try (PrivateBus daemon = PrivateBus.start()) {
      String address = daemon.address();
      MatchRule rule = MatchRule.all().withInterface("org.example.Counter1");
      BlockingQueue<Message> seen = new LinkedBlockingQueue<>();

      Flux<Bus> buses = Bus.builder().address(address).connections();
      Disposable following = buses.switchMap(bus -> bus.signals(rule)).subscribe(seen::add);

      for (String member : List.of("Before", "After")) {
        try (Bus sender = Bus.connect(address)) {
          Await.until(
              "the signal is heard",
              () -> {
                sender.emitSignal("/", "org.example.Counter1", member);
                return seen.stream().anyMatch(signal -> member.equals(signal.member()));
              });
        }
        daemon.restart();
      }
      following.dispose();
    }
  }

  @Test
  void callThatMeetsARestartIsMadeAgain() {
    try (PrivateBus daemon = PrivateBus.start()) {
      Flux<Bus> buses =
          Bus.builder()
              .address(daemon.address())
              .connections()
              .index((index, bus) -> index == 0 ? lose(bus, daemon) : bus);

      Flux<List<String>> names =
          buses.switchMap(
              bus -> Mono.fromCallable(bus::listNames).onErrorComplete(error -> !bus.isOpen()));

      assertThat(names.blockFirst(Await.PATIENCE)).contains("org.freedesktop.DBus");
    }
  }

  private static Bus lose(Bus bus, PrivateBus daemon) {
    daemon.restart();
    return bus;
  }

  @Test
  void monitorSeesTheMessagesOfOthersThatMatch() {
    try (TestBus daemon = new TestBus(PrivateBus.start())) {
      String address = daemon.address();
      Bus other = daemon.connect();
      BlockingQueue<Message> seen = new LinkedBlockingQueue<>();

      MatchRule rule = MatchRule.all().withInterface("org.example.Counter1");
      Disposable monitor = Bus.builder().address(address).monitor(rule).subscribe(seen::add);
      other.emitSignal("/", "org.example.Other1", "Ignored");
      other.emitSignal("/", "org.example.Counter1", "Changed");

      assertThat(Await.next(seen).member()).isEqualTo("Changed");
      monitor.dispose();
    }
  }
}
