package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.Overflow;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.NotThroughFilter;
import org.sdbus4j.testkit.TestBus;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.test.StepVerifier;

@ExtendWith(BusExtension.class)
@NotThroughFilter("The filter denies BecomeMonitor")
class MonitorTest {
  private static final String INTERFACE = "org.example.Watched";

  private final BlockingQueue<Message> seen = new LinkedBlockingQueue<>();

  @Test
  void seesCallsAndRepliesWholeAndAnswersNone(TestBus buses, Bus service, Bus client) {
    service
        .addObject(
            "/a",
            call -> {
              call.reply("s", "pong");
              return true;
            })
        .setFloating(true);
    Disposable monitor =
        builder(buses)
            .monitor(
                MatchRule.all().withSender(client.uniqueName()),
                MatchRule.all().withSender(service.uniqueName()))
            .subscribe(seen::add);
    // The first cookies of the client are those of the monitor's own first calls too.
    for (int i = 0; i < 3; i++) {
      Message reply =
          client.call(
              Message.methodCall(service.uniqueName(), "/a", INTERFACE, "Ping")
                  .flags(MessageFlag.NO_AUTO_START)
                  .arguments("i", i)
                  .build());
      Message call = Await.next(seen);
      assertThat(call.sender()).isEqualTo(client.uniqueName());
      assertThat(call.destination()).isEqualTo(service.uniqueName());
      assertThat(call.cookie()).isEqualTo(reply.replyCookie());
      assertThat(call.hasFlag(MessageFlag.NO_AUTO_START)).isTrue();
      assertThat(call.body()).isEqualTo(Variant.parse("(" + i + ",)"));
      Message copy = Await.next(seen);
      assertThat(copy.cookie()).isEqualTo(reply.cookie());
      assertThat(copy.replyCookie()).isEqualTo(call.cookie());
      assertThat(copy.body()).isEqualTo(reply.body());
    }
    monitor.dispose();
  }

  @Test
  void eachSubscriptionHasAConnectionUntilItIsCancelled(TestBus buses, Bus client) {
    Flux<Message> traffic =
        builder(buses).description("tap").monitor(MatchRule.all().withMember("B"));
    Disposable first = traffic.subscribe(seen::add);
    CompletableFuture<Message> second = traffic.next().toFuture();
    assertThat(taps()).isEqualTo(2);
    client.emitSignal("/a", INTERFACE, "A");
    client.emitSignal("/a", INTERFACE, "B");
    assertThat(Await.next(seen).member()).isEqualTo("B");
    assertThat(Await.result(second).member()).isEqualTo("B");
    first.dispose();
    Await.until("both connections have ended", () -> taps() == 0);
  }

  @Test
  void lostOrMissingBusIsAnError(TestBus buses) {
    Future<?> end = builder(buses).monitor().then().toFuture();
    buses.running().kill();
    assertThatThrownBy(() -> Await.result(end)).hasMessageContaining("lost its connection");
    assertThatThrownBy(() -> builder(buses).monitor().blockFirst())
        .hasMessageContaining("Cannot connect");
  }

  @Test
  void subscriberThatLagsOverflows(TestBus buses, Bus client) {
    Flux<Message> traffic =
        builder(buses).monitor(Overflow.error(1), MatchRule.all().withMember("A"));
    StepVerifier.create(traffic, 0)
        .then(() -> client.emitSignal("/a", INTERFACE, "A"))
        .then(() -> client.emitSignal("/a", INTERFACE, "A"))
        .expectErrorSatisfies(e -> assertThat(e).hasMessageContaining("overflowed"))
        .verify(Await.PATIENCE);
  }

  private static BusBuilder builder(TestBus buses) {
    return Bus.builder().address(buses.address());
  }

  private static long taps() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().equals("sdbus4j tap"))
        .count();
  }
}
