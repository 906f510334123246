package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.DRIVER;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.TICKS;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.assertNoRule;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.Example.daemon;
import static org.sdbus4j.contract.Example.echo;
import static org.sdbus4j.contract.Example.inThread;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.Example.number;
import static org.sdbus4j.contract.Example.roundTrip;
import static org.sdbus4j.contract.Example.serve;
import static org.sdbus4j.contract.Example.serveEcho;
import static org.sdbus4j.contract.Example.tick;
import static org.sdbus4j.contract.Example.ticks;
import static org.sdbus4j.contract.Example.upTo;

import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Subscription;
import org.sdbus4j.Bus;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.Overflow;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.ClassicSocket;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.DaemonOnly;
import org.sdbus4j.testkit.TestBus;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;

@ExtendWith(BusExtension.class)
class StreamTest {
  /** A subscriber that requests nothing by itself. */
  private static final class Recorder extends BaseSubscriber<Message> {
    final List<Integer> seen = new CopyOnWriteArrayList<>();
    final CompletableFuture<List<Integer>> end = new CompletableFuture<>();

    @Override
    protected void hookOnSubscribe(Subscription subscription) {}

    @Override
    protected void hookOnNext(Message message) {
      seen.add(number(message));
    }

    @Override
    protected void hookOnComplete() {
      end.complete(seen);
    }

    @Override
    protected void hookOnError(Throwable error) {
      end.completeExceptionally(error);
    }
  }

  private static Recorder withoutDemand(Flux<Message> stream) {
    return stream.subscribeWith(new Recorder());
  }

  private static Recorder withDemand(Flux<Message> stream) {
    Recorder recorder = withoutDemand(stream);
    recorder.requestUnbounded();
    return recorder;
  }

  @Test
  void callMadeAfterSubscribingCannotOutrunTheMatch(Bus bus, Bus service) {
    serve(
        service,
        call -> {
          tick(service, number(call.message()));
          call.reply();
        });
    service.requestName(NAME);
    for (int i = 0; i < 100; i++) {
      MatchRule rule = i % 2 == 0 ? TICKS : TICKS.withSender(NAME);
      Future<Message> first = bus.signals(rule).next().toFuture();
      bus.call(NAME, PATH, INTERFACE, "Emit", "i", i);
      assertThat(number(Await.result(first))).isEqualTo(i);
    }
  }

  @Test
  void ruleIsOnTheBusOnlyWhileSomeoneSubscribes(Bus bus, Bus sender) {
    Flux<Message> stream = bus.signals(TICKS);
    assertNoRule(bus, TICKS);
    Recorder first = withDemand(stream);
    Recorder second = withDemand(stream);
    first.dispose();
    roundTrip(bus);
    tick(sender, 1);
    catchUp(sender, bus);
    second.dispose();
    assertThat(first.seen).isEmpty();
    assertThat(second.seen).containsExactly(1);
    assertNoRule(bus, TICKS);
  }

  @Test
  @ClassicSocket
  void subscribingAndCancellingDoNotWaitForTheBus(TestBus buses, Bus bus) {
    Child daemon = daemon(buses);
    daemon.stop();
    Await.result(inThread(() -> bus.signals(TICKS.withSender(NAME)).subscribe().dispose()));
    daemon.resume();
    roundTrip(bus);
    assertNoRule(bus, TICKS.withSender(NAME));
  }

  @Test
  void elementsComeOnlyAsRequestedAndOutlastTheClose(Bus bus, Bus sender) {
    Recorder recorder = withoutDemand(bus.signals(TICKS));
    roundTrip(bus);
    ticks(sender, 5);
    catchUp(sender, bus);
    assertThat(recorder.seen).isEmpty();
    recorder.request(2);
    catchUp(sender, bus);
    assertThat(recorder.seen).containsExactly(0, 1);
    bus.disconnect();
    recorder.request(3);
    assertThat(Await.result(recorder.end)).isEqualTo(upTo(5));
  }

  @Test
  void eachOverflowPolicyAffectsItsOwnSubscriberOnly(Bus bus, Bus sender) {
    Recorder fits = withoutDemand(bus.signals(TICKS, Overflow.error(10)));
    Recorder fails = withoutDemand(bus.signals(TICKS, Overflow.error(9)));
    Recorder drops = withoutDemand(bus.signals(TICKS, Overflow.dropOldest(3)));
    Recorder latest = withoutDemand(bus.signals(TICKS, Overflow.keepLatest()));
    roundTrip(bus);
    ticks(sender, 10);
    catchUp(sender, bus);
    assertThat(assertErrno(Errno.ENOBUFS, () -> Await.result(fails.end)))
        .hasMessageContainingAll("Tick", "Overflow");
    List.of(fits, drops, latest).forEach(Recorder::requestUnbounded);
    bus.disconnect();
    assertThat(Await.result(fits.end)).isEqualTo(upTo(10));
    assertThat(Await.result(drops.end)).containsExactly(7, 8, 9);
    assertThat(Await.result(latest.end)).containsExactly(9);
  }

  @Test
  void replyBehindTenThousandUnrequestedSignalsArrives(TestBus buses, Bus bus, Bus service) {
    serve(
        service,
        call -> {
          ticks(service, 10_000);
          if (buses.isKernel()) {
            // The kernel refuses a reply that meets a full queue. A call waits for room.
            Await.result(service.callAsync(bus.uniqueName(), "/", DRIVER + ".Peer", "Ping"));
          }
          call.reply("s", "done");
        });
    Recorder idle = withoutDemand(bus.signals(TICKS));
    Recorder eager = withDemand(bus.signals(TICKS));
    assertThat(echo(bus, service.uniqueName(), "flood")).isEqualTo("done");
    assertErrno(Errno.ENOBUFS, () -> Await.result(idle.end));
    new Flood(eager.seen, eager.end).assertWholeOrReported(buses, 10_000);
  }

  @Test
  void requestsFromAnotherThreadLoseAndReorderNothing(TestBus buses, Bus bus, Bus sender) {
    Recorder recorder = withoutDemand(bus.signals(TICKS));
    roundTrip(bus);
    Future<?> flood = inThread(() -> ticks(sender, 2000));
    for (int i = 0; i < 2000; i++) {
      recorder.request(1);
      if (i % 10 == 0) {
        roundTrip(bus);
      }
    }
    Await.result(flood);
    new Flood(recorder.seen, recorder.end).assertWholeOrReported(buses, 2000);
  }

  @Test
  void lostConnectionIsAnErrorAtOnce(TestBus buses, Bus bus) {
    Recorder recorder = withoutDemand(bus.signals(TICKS));
    roundTrip(bus);
    buses.running().kill();
    assertError(ErrorNames.DISCONNECTED, () -> Await.result(recorder.end));
    assertError(ErrorNames.DISCONNECTED, () -> Await.result(withoutDemand(bus.signals(TICKS)).end));
    assertError(ErrorNames.DISCONNECTED, () -> Await.result(bus.whenClosed()));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void deliberateCloseIsCompletion(boolean matchConfirmed, Bus bus) {
    Recorder recorder = withoutDemand(bus.signals(TICKS));
    if (matchConfirmed) {
      roundTrip(bus);
    }
    bus.close();
    assertThat(Await.result(recorder.end)).isEmpty();
  }

  @Test
  void subscriberMayCancelFromItsOwnCallback(Bus bus, Bus sender) {
    Recorder recorder = new Recorder();
    bus.signals(TICKS).take(2, false).subscribe(recorder);
    recorder.requestUnbounded();
    roundTrip(bus);
    ticks(sender, 20);
    assertThat(Await.result(recorder.end)).containsExactly(0, 1);
    assertNoRule(bus, TICKS);
  }

  @Test
  void cancellingDuringCloseNeverBlocks(TestBus buses, Bus sender) {
    for (int round = 0; round < 20; round++) {
      Bus bus = buses.connect();
      List<Recorder> recorders =
          upTo(20).stream()
              .map(i -> withDemand(bus.signals(i % 2 == 0 ? TICKS : TICKS.withArg(0, "n" + i))))
              .toList();
      Future<?> cancelsOthers =
          bus.signals(TICKS)
              .doOnTerminate(() -> recorders.forEach(Recorder::dispose))
              .then()
              .toFuture();
      ticks(sender, 10);
      Future<?> closing = inThread(bus::close);
      Await.result(inThread(() -> recorders.forEach(Recorder::dispose)));
      Await.result(closing);
      Await.result(cancelsOthers);
      assertThat(bus.isOpen()).isFalse();
    }
  }

  @Test
  void liveSubscriptionKeepsAnUnreferencedBusFromBeingCollected(TestBus buses, Bus sender) {
    Future<Message> first = subscribeAndForget(buses.address());
    for (int i = 0; i < 3; i++) {
      System.gc();
      roundTrip(sender);
    }
    tick(sender, 1);
    assertThat(number(Await.result(first))).isEqualTo(1);
  }

  private static Future<Message> subscribeAndForget(String address) {
    Bus bus = Bus.connect(address);
    CompletableFuture<Message> first = new CompletableFuture<>();
    bus.signals(TICKS).next().doFinally(end -> bus.close()).subscribe(first::complete);
    roundTrip(bus);
    return first;
  }

  @Test
  @DaemonOnly
  void programThatUsesNoFluxLoadsNoReactorClass(TestBus buses) {
    String loaded =
        Command.java(List.of("-Xlog:class+load"), NoFlux.class, buses.address()).output();
    assertThat(loaded.lines().filter(line -> line.contains("] org.sdbus4j.Slot "))).hasSize(1);
    assertThat(
            loaded.lines().filter(line -> line.matches(".*] (reactor|org.reactivestreams)\\..*")))
        .isEmpty();
  }

  static final class NoFlux {
    public static void main(String[] arguments) {
      try (Bus bus = Bus.connect(arguments[0])) {
        serveEcho(bus);
        bus.requestName(NAME);
        BlockingQueue<Message> arrivals = listen(bus, TICKS.withSender(NAME));
        tick(bus, 1);
        System.out.println(Await.next(arrivals).body());
        echo(bus, NAME, "hi");
        Await.result(bus.callAsync(NAME, PATH, INTERFACE, "Echo"));
      }
    }
  }
}
