package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertError;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Mirror;
import org.sdbus4j.Slot;
import org.sdbus4j.TreeEvent;
import org.sdbus4j.TreeMirror;
import org.sdbus4j.contract.Example;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.DaemonOnly;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;
import reactor.core.publisher.Flux;

@ExtendWith(BusExtension.class)
class MirrorTest {
  private final Sensor.Served served = new Sensor.Served(1);

  @Test
  void gettersComeFromMemoryAfterOneFetch(Bus service, Bus client) {
    serve(service);
    try (Mirror<Sensor> mirror = client.mirror(Sensor.class, NAME, PATH)) {
      served.level = 2;
      served.uptime = 7;
      assertThat(mirror.isAvailable()).isTrue();
      assertThat(mirror.proxy().level()).isEqualTo(1);
      assertThat(mirror.proxy().levelChanges().blockFirst(Await.PATIENCE)).isEqualTo(1);
      assertThat(mirror.proxy().signal()).isEmpty();
      assertThat(served.reads).hasValue(1);
      assertThat(mirror.proxy().uptime()).as("what is never announced").isEqualTo(7);
    }
  }

  @Test
  void valuesOfOneSignalAreInPlaceTogetherBeforeItIsReported(Bus service, Bus client) {
    serve(service);
    Mirror<Sensor> mirror = client.mirror(Sensor.class, NAME, PATH);
    Sensor sensor = mirror.proxy();
    BlockingQueue<String> seen =
        collect(
            mirror
                .changes()
                .map(names -> new TreeSet<>(names) + " " + sensor.level() + sensor.tags()));
    served.level = 2;
    served.tags = List.of("a");
    announce(service, "Level", "Tags");
    assertThat(Await.next(seen)).isEqualTo("[Level, Tags] 2[a]");
    sensor.setLevel(3);
    assertThat(Await.next(seen)).isEqualTo("[Level] 3[a]");
  }

  @Test
  void invalidatedValuesAreFetchedAgainAndAbsentOnesAreEmpty(Bus service, Bus client) {
    served.signal = Optional.of((short) -60);
    serve(service);
    Mirror<Sensor> mirror = client.mirror(Sensor.class, NAME, PATH);
    BlockingQueue<Set<String>> changes = collect(mirror.changes());
    served.report = "new";
    announce(service, "Report");
    assertThat(Await.next(changes)).containsExactly("Report");
    served.report = "unannounced";
    assertThat(mirror.proxy().report()).isEqualTo("new");
    served.signal = Optional.empty();
    announce(service, "Signal");
    assertThat(Await.next(changes)).containsExactly("Signal");
    assertThat(mirror.proxy().signal()).isEmpty();
  }

  @Test
  void servesNothingStaleWhileTheServiceIsAwayAndANewOwnerFillsIt(
      TestBus buses, Bus service, Bus client) {
    served.signal = Optional.of((short) -60);
    serve(service);
    Mirror<Sensor> mirror = client.mirror(Sensor.class, NAME, PATH);
    BlockingQueue<Boolean> available = collect(mirror.availability());
    BlockingQueue<Integer> levels = collect(mirror.proxy().levelChanges());
    assertThat(Await.next(available)).isTrue();
    assertThat(Await.next(levels)).isEqualTo(1);
    service.disconnect();
    assertThat(Await.next(available)).isFalse();
    assertError(ErrorNames.SERVICE_UNKNOWN, mirror.proxy()::level);
    assertThat(mirror.proxy().signal()).isEmpty();

    // It takes its name before it exports, as many services do.
    Bus next = buses.connect();
    next.addObjectManager("/").setFloating(true);
    next.requestName(NAME);
    next.export(PATH, Sensor.class, new Sensor.Served(5)).setFloating(true);
    assertThat(Await.next(available)).isTrue();
    assertThat(Await.next(levels)).isEqualTo(5);
    assertThat(mirror.proxy().level()).isEqualTo(5);
  }

  @Test
  void valueThatReturnsUnchangedAfterAnInvalidationIsReported(Bus service, Bus client) {
    serve(service);
    Mirror<Sensor> mirror = client.mirror(Sensor.class, NAME, PATH);
    BlockingQueue<Set<String>> changes = collect(mirror.changes());
    service
        .callbackExecutor()
        .execute(
            () -> {
              service.emitSignal(
                  PATH,
                  "org.freedesktop.DBus.Properties",
                  "PropertiesChanged",
                  "sa{sv}as",
                  Sensor.INTERFACE,
                  Map.of(),
                  List.of("Level"));
              announce(service, "Level");
            });
    assertThat(Await.next(changes)).containsExactly("Level");
  }

  @Test
  @DaemonOnly
  void mirrorWhoseRulesTheBusRefusesIsNotOpened() {
    try (TestBus buses =
        new TestBus(PrivateBus.builder().limit("max_match_rules_per_connection", 2).start())) {
      serve(buses.connect());
      assertError(ErrorNames.LIMITS_EXCEEDED, () -> buses.connect().mirrorTree(NAME, "/"));
    }
  }

  @Test
  void opensFilledInACallbackAndOnAManualBus(TestBus buses, Bus service, Bus client) {
    serve(service);
    Future<Integer> inCallback =
        CompletableFuture.supplyAsync(
            () -> client.mirror(Sensor.class, NAME, PATH).proxy().level(),
            client.callbackExecutor());
    assertThat(Await.result(inCallback)).isEqualTo(1);

    Bus manual = buses.connect(BusBuilder::manualDispatch);
    Sensor sensor = manual.mirrorTree(NAME, "/").objects(Sensor.class).get(ObjectPath.of(PATH));
    assertThat(sensor.level()).isEqualTo(1);
    served.level = 2;
    announce(service, "Level");
    while (sensor.level() != 2) {
      assertThat(manual.process() || manual.await(Await.PATIENCE)).isTrue();
    }
  }

  @Test
  void firstFetchMustSucceed(Bus service, Bus client) {
    assertError(ErrorNames.SERVICE_UNKNOWN, () -> client.mirror(Sensor.class, NAME, PATH));
    assertError(ErrorNames.SERVICE_UNKNOWN, () -> Await.result(client.mirrorTreeAsync(NAME, "/")));
    serve(service);
    assertError(
        ErrorNames.UNKNOWN_OBJECT,
        () -> Await.result(client.mirrorAsync(Sensor.class, NAME, "/typo")));
    assertThat(Await.result(client.mirrorAsync(Sensor.class, NAME, PATH)).proxy().level())
        .isEqualTo(1);
  }

  @Test
  void closingCompletesTheStreamsAndLeavesNoRule(Bus service, Bus client) {
    serve(service);
    Mirror<Sensor> mirror = client.mirror(Sensor.class, NAME, PATH);
    Future<Void> ended = mirror.changes().then().toFuture();
    mirror.close();
    mirror.close();
    Await.result(ended);
    assertThat(mirror.isAvailable()).isFalse();
    assertThatThrownBy(mirror.proxy()::level).isInstanceOf(IllegalStateException.class);
    Example.assertNoRule(
        client,
        MatchRule.signal(NAME, PATH, "org.freedesktop.DBus.Properties", "PropertiesChanged"));
  }

  @Test
  void readerThatChangesAListChangesItForNobodyElse(Bus service, Bus client) {
    served.tags = List.of("a");
    serve(service);
    Sensor sensor = client.mirror(Sensor.class, NAME, PATH).proxy();
    assertThat(sensor.tags()).isEqualTo(sensor.tags()).isNotSameAs(sensor.tags());
  }

  @Test
  void treeReportsAdditionsChangesAndRemovalsAndItsProxiesStayLive(Bus service, Bus client) {
    serve(service);
    TreeMirror tree = client.mirrorTree(NAME, "/");
    BlockingQueue<TreeEvent> events = collect(tree.events());
    Map<ObjectPath, Sensor> before = tree.objects(Sensor.class);
    ObjectPath second = ObjectPath.of("/second");
    Slot slot = service.export("/second", Sensor.class, new Sensor.Served(2));
    assertThat(Await.next(events)).isEqualTo(new TreeEvent.Added(second, Set.of(Sensor.INTERFACE)));
    Sensor added = tree.object(Sensor.class, second).orElseThrow();
    assertThat(added.level()).isEqualTo(2);
    assertThat(before).containsOnlyKeys(ObjectPath.of(PATH));

    served.level = 3;
    announce(service, "Level");
    assertThat(Await.next(events))
        .isEqualTo(new TreeEvent.Changed(ObjectPath.of(PATH), Sensor.INTERFACE, Set.of("Level")));
    assertThat(before.get(ObjectPath.of(PATH)).level()).isEqualTo(3);

    slot.close();
    assertThat(Await.next(events))
        .isEqualTo(new TreeEvent.Removed(second, Set.of(Sensor.INTERFACE)));
    assertError(ErrorNames.UNKNOWN_OBJECT, added::level);
    service.disconnect();
    assertThat(Await.next(events)).isInstanceOf(TreeEvent.Removed.class);
    assertThat(tree.isAvailable()).isFalse();
    assertThat(tree.objects(Sensor.class)).isEmpty();
  }

  @Test
  @DaemonOnly
  void treeNeedsFourRulesAndOneFetchHoweverManyObjectsAndStreams() {
    try (TestBus buses =
        new TestBus(PrivateBus.builder().limit("max_match_rules_per_connection", 4).start())) {
      Bus service = buses.connect();
      for (int i = 0; i < 300; i++) {
        service.export("/sensor" + i, Sensor.class, served).setFloating(true);
      }
      service.requestName(NAME);
      Map<ObjectPath, Sensor> sensors = buses.connect().mirrorTree(NAME, "/").objects(Sensor.class);
      BlockingQueue<Integer> levels =
          collect(Flux.fromIterable(sensors.values()).flatMap(Sensor::levelChanges, 300));
      Await.until("each stream has its value", () -> levels.size() == 300);
      assertThat(served.reads).hasValue(300);
    }
  }

  @Test
  void changeThatOvertakesItsObjectsAnnouncementIsNotLost(Bus service, Bus client) {
    service
        .addObject(
            "/",
            call -> {
              call.reply("a{oa{sa{sv}}}", Map.of());
              return true;
            })
        .setFloating(true);
    served.level = 2;
    serve(service);
    TreeMirror tree = client.mirrorTree(NAME, "/");
    BlockingQueue<TreeEvent> events = collect(tree.events());
    announce(service, "Level");
    service.emitSignal(
        "/",
        "org.freedesktop.DBus.ObjectManager",
        "InterfacesAdded",
        "oa{sa{sv}}",
        PATH,
        Map.of(Sensor.INTERFACE, Map.of("Level", Variant.of("i", 1))));
    assertThat(Await.next(events)).isInstanceOf(TreeEvent.Added.class);
    assertThat(tree.objects(Sensor.class).get(ObjectPath.of(PATH)).level()).isEqualTo(2);
  }

  private void serve(Bus service) {
    service.export(PATH, Sensor.class, served).setFloating(true);
    service.requestName(NAME);
  }

  private static void announce(Bus service, String... names) {
    service.emitPropertiesChanged(PATH, Sensor.class, names);
  }

  private static <T> BlockingQueue<T> collect(Flux<T> stream) {
    BlockingQueue<T> elements = new LinkedBlockingQueue<>();
    stream.subscribe(elements::add, ignored -> {});
    return elements;
  }
}
