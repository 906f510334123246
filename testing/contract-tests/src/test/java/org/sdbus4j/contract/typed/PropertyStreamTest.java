package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.awaitGone;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.Example.inThread;
import static org.sdbus4j.contract.Example.roundTrip;
import static org.sdbus4j.contract.typed.Steps.PROPERTIES;
import static org.sdbus4j.contract.typed.Steps.collect;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.NameFlag;
import org.sdbus4j.ObjectEvent;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.DaemonOnly;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;
import reactor.core.publisher.Flux;
import reactor.test.StepVerifier;

@ExtendWith(BusExtension.class)
class PropertyStreamTest {
  private static final int LAST = 1500;

  private static Gauge.Service start(Bus service, int level, NameFlag... flags) {
    Gauge.Service gauge = new Gauge.Service(level);
    service.export(PATH, Gauge.class, gauge).setFloating(true);
    service.requestName(NAME, flags);
    return gauge;
  }

  private static Gauge proxy(Bus client) {
    return client.proxy(Gauge.class, NAME, PATH);
  }

  /** Subscribes again and again while another thread counts up, and returns what each one saw. */
  private static List<List<Integer>> whileCounting(
      Gauge.Service gauge, Bus client, Flux<Integer> stream) {
    AtomicInteger allowed = new AtomicInteger();
    Future<?> counting =
        inThread(
            () ->
                IntStream.rangeClosed(1, LAST)
                    .forEach(
                        i -> {
                          Await.until("the next subscriber comes", () -> i <= allowed.get());
                          gauge.level(i);
                        }));
    List<CompletableFuture<List<Integer>>> seen = new ArrayList<>();
    while (allowed.get() < LAST) {
      int from = allowed.getAndAdd(100);
      Await.until("the count moves", () -> gauge.level() > from);
      seen.add(stream.takeUntil(value -> value == LAST).collectList().toFuture());
      roundTrip(client);
    }
    Await.result(counting);
    return seen.stream().map(Await::result).toList();
  }

  @Test
  void valueAndChangesHaveNoGapAndNoRepeat(Bus service, Bus client) {
    assertThat(whileCounting(start(service, 0), client, proxy(client).levelChanges()))
        .allSatisfy(
            seen ->
                assertThat(seen)
                    .isEqualTo(IntStream.rangeClosed(seen.get(0), LAST).boxed().toList()));
  }

  @Test
  void invalidatedValuesAreFetchedInOrderUpToTheLast(Bus service, Bus client) {
    assertThat(whileCounting(start(service, 0), client, proxy(client).bulkChanges()))
        .allSatisfy(seen -> assertThat(seen).isSorted().doesNotHaveDuplicates().endsWith(LAST));
  }

  @Test
  void answerThatIsOlderThanASignalIsDisregarded(Bus service, Bus client) {
    BlockingQueue<IncomingCall> held = new LinkedBlockingQueue<>();
    service.addObject(PATH, held::add).setFloating(true);
    service.requestName(NAME);
    BlockingQueue<Object> seen = collect(proxy(client).levelChanges());
    IncomingCall get = Await.next(held);
    service.emitSignal(
        PATH,
        PROPERTIES,
        "PropertiesChanged",
        "sa{sv}as",
        Gauge.BUS_NAME,
        Map.of("Level", Variant.parse("2")),
        List.of());
    get.reply("v", Variant.parse("1"));
    catchUp(service, client);
    assertThat(seen).containsExactly(2);
  }

  @Test
  void streamWaitsForItsServiceAndOutlastsRestarts(TestBus buses, Bus client) {
    BlockingQueue<Object> levels = collect(proxy(client).levelChanges());
    BlockingQueue<Object> bulks = collect(proxy(client).bulkChanges());
    roundTrip(client);
    for (int run = 10; run <= 30; run += 10) {
      try (Bus service = buses.connect()) {
        Gauge.Service gauge = start(service, run);
        assertThat(List.of(Await.next(levels), Await.next(bulks))).containsOnly(run);
        gauge.level(run + 1);
        assertThat(List.of(Await.next(levels), Await.next(bulks))).containsOnly(run + 1);
      }
      awaitGone(client, NAME);
    }
  }

  @Test
  void afterAHandoverOnlyTheNewOwnerCounts(Bus first, Bus second, Bus client) {
    Gauge.Service old = start(first, 1, NameFlag.ALLOW_REPLACEMENT);
    BlockingQueue<Object> seen = collect(proxy(client).levelChanges());
    assertThat(Await.next(seen)).isEqualTo(1);
    Gauge.Service current = start(second, 2, NameFlag.REPLACE_EXISTING);
    old.level(-1);
    assertThat(Await.next(seen)).isEqualTo(2);
    catchUp(first, client);
    current.level(3);
    assertThat(Await.next(seen)).isEqualTo(3);
  }

  @Test
  void serviceThatDiesWhileItIsAskedIsWaitedFor(Bus first, Bus second, Bus client) {
    BlockingQueue<IncomingCall> held = new LinkedBlockingQueue<>();
    first.addObject(PATH, held::add).setFloating(true);
    first.requestName(NAME);
    BlockingQueue<Object> seen = collect(proxy(client).levelChanges());
    Await.next(held);
    first.close();
    awaitGone(client, NAME);
    start(second, 2);
    assertThat(Await.next(seen)).isEqualTo(2);
  }

  @Test
  void newOwnerMayTakeTheNameBeforeItExports(Bus first, Bus second, Bus client) {
    start(first, 1, NameFlag.ALLOW_REPLACEMENT);
    BlockingQueue<Object> seen = collect(proxy(client).levelChanges());
    assertThat(Await.next(seen)).isEqualTo(1);
    second.requestName(NAME, NameFlag.REPLACE_EXISTING);
    for (int i = 0; i < 3; i++) { // Lets both of the stream's attempts fail.
      catchUp(second, client);
      catchUp(client, second);
    }
    second.export(PATH, Gauge.class, new Gauge.Service(2)).setFloating(true);
    assertThat(Await.next(seen)).isEqualTo(2);
  }

  @Test
  void streamFailsForAWrongPathOrAUniqueNameThatLeaves(Bus service, Bus client) {
    start(service, 1);
    assertError(
        ErrorNames.UNKNOWN_OBJECT,
        () -> client.proxy(Gauge.class, NAME, "/typo").levelChanges().blockFirst(Await.PATIENCE));
    BlockingQueue<Object> seen =
        collect(client.proxy(Gauge.class, service.uniqueName(), PATH).levelChanges());
    assertThat(Await.next(seen)).isEqualTo(1);
    service.close();
    assertThat(Await.next(seen)).asString().contains(ErrorNames.SERVICE_UNKNOWN);
  }

  @Test
  void streamCompletesWithItsBusAndFailsWithTheDaemon(
      TestBus buses, Bus service, Bus closing, Bus cut) {
    start(service, 1);
    StepVerifier.create(proxy(closing).levelChanges())
        .expectNext(1)
        .then(closing::close)
        .expectComplete()
        .verify(Await.PATIENCE);
    StepVerifier.create(proxy(cut).levelChanges())
        .expectNext(1)
        .then(buses.running()::kill)
        .expectError(BusException.class)
        .verify(Await.PATIENCE);
  }

  @Test
  @DaemonOnly
  void moreStreamsStartAtOnceThanASystemBusAllowsPendingCalls() {
    try (TestBus buses = new TestBus(PrivateBus.builder().systemLimits().start())) {
      Bus service = buses.connect(settings -> settings.manualDispatch());
      Bus client = buses.connect();
      start(service, 7);
      List<BlockingQueue<Object>> streams =
          Stream.generate(() -> collect(proxy(client).levelChanges())).limit(300).toList();
      roundTrip(client);
      Future<?> serving = inThread(service::awaitClosed);
      assertThat(streams.stream().map(Await::next)).containsOnly(7);
      service.disconnect();
      Await.result(serving);
    }
  }

  @Test
  void callsAndStreamsActivateTheirService(TestBus buses) {
    buses.running().addService(NAME, Command.java(Activated.class));
    Bus client = buses.connect();
    BlockingQueue<Object> levels = collect(proxy(client).levelChanges());
    BlockingQueue<Object> objects = collect(client.managedObjects(NAME, "/"));
    assertThat(proxy(client).model()).isEqualTo("G-1");
    assertThat(Await.next(levels)).isEqualTo(5);
    assertThat(Await.next(objects)).isInstanceOf(ObjectEvent.Added.class);
    proxy(client).reset();
    assertThat(Await.next(levels)).isEqualTo(0);
    assertThat(objects).isEmpty();
  }

  static final class Activated {
    public static void main(String[] words) {
      try (Bus bus = Bus.connect(System.getenv("DBUS_STARTER_ADDRESS"))) {
        start(bus, 5);
        bus.awaitClosed();
      }
    }
  }
}
