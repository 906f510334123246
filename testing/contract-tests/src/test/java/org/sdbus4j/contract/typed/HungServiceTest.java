package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ProxyOptions;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusKind;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;
import reactor.core.publisher.Flux;

/** Streams of services that answer nothing, on a bus that limits pending calls. */
class HungServiceTest {
  private final TestBus buses =
      new TestBus(
          BusKind.selected() instanceof BusKind.Daemon
              ? PrivateBus.builder().limit("max_replies_per_connection", 128).start()
              : BusKind.selected().start());
  private final Bus client = buses.connect();
  private final Queue<Throwable> errors = new ConcurrentLinkedQueue<>();

  @AfterEach
  void close() {
    buses.close();
  }

  @Test
  void fortyHungServicesDelayNoOtherStream() {
    for (int i = 0; i < 40; i++) {
      String hung = buses.connect(BusBuilder::manualDispatch).uniqueName();
      for (int stream = 0; stream < 10; stream++) {
        levels(hung, Duration.ofMinutes(5)).subscribe(level -> {}, errors::add);
      }
    }
    assertHealthyServiceIsServed();
    assertThat(errors).isEmpty();
  }

  @Test
  void processThatHangsUnderManyNamesCountsOnce() {
    Bus hung = buses.connect(BusBuilder::manualDispatch);
    for (int i = 0; i < 110; i++) {
      hung.requestName("org.example.Hung" + i);
      levels("org.example.Hung" + i, Duration.ofMinutes(5)).subscribe(level -> {}, errors::add);
    }
    assertHealthyServiceIsServed();
    assertThat(errors).isEmpty();
  }

  @Test
  void timedOutFetchesLeaveTheQuotaAndAServiceThatWakesIsServedAgain() {
    Bus hung = buses.connect(BusBuilder::manualDispatch);
    hung.export("/g", Gauge.class, new Gauge.Service(3)).setFloating(true);
    for (int i = 0; i < 200; i++) {
      levels(hung.uniqueName(), Duration.ofMillis(20)).subscribe(level -> {}, errors::add);
    }
    Await.until("all streams have ended", () -> errors.size() == 200);
    assertThat(errors).allMatch(error -> ((BusException) error).errno() == Errno.ETIMEDOUT);
    assertHealthyServiceIsServed();

    Queue<Integer> seen = new ConcurrentLinkedQueue<>();
    for (int i = 0; i < 50; i++) {
      levels(hung.uniqueName(), Await.PATIENCE).subscribe(seen::add, errors::add);
    }
    Await.until("all have the value", () -> !hung.process() && seen.size() == 50);
    assertThat(seen).containsOnly(3);
  }

  private Flux<Integer> levels(String service, Duration timeout) {
    return client
        .proxy(Gauge.class, service, "/g", ProxyOptions.DEFAULT.withTimeout(timeout))
        .levelChanges();
  }

  private void assertHealthyServiceIsServed() {
    Bus healthy = buses.connect();
    healthy.export("/g", Gauge.class, new Gauge.Service(7)).setFloating(true);
    healthy.requestName(Gauge.BUS_NAME);
    Flux<Integer> many =
        Flux.range(0, 40).flatMap(i -> levels(Gauge.BUS_NAME, Await.PATIENCE).next());
    assertThat(Await.result(many.collectList().toFuture())).hasSize(40).containsOnly(7);
    assertThat(client.proxy(Gauge.class, Gauge.BUS_NAME, "/g").level()).isEqualTo(7);
  }
}
