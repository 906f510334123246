package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.sdbus4j.Bus;
import org.sdbus4j.MatchRule;
import org.sdbus4j.ObjectEvent;
import org.sdbus4j.Slot;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusKind;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;
import org.sdbus4j.track.Track;

/** What follows remote state is right again after a reader has fallen behind. */
class LostSignalsTest {
  private static final String MOVING = "org.example.Moving";
  private static final int FLOOD = 600;

  enum Dispatch {
    OWN_THREAD,
    EXECUTOR,
    MANUAL
  }

  private final boolean daemon = BusKind.selected() instanceof BusKind.Daemon;
  private final TestBus buses =
      new TestBus(
          daemon
              ? PrivateBus.builder().limit("max_outgoing_bytes", 100_000).start()
              : BusKind.selected().start());
  private final ExecutorService pool = Executors.newSingleThreadExecutor();

  private final List<Throwable> errors = new CopyOnWriteArrayList<>();

  @AfterEach
  void close() {
    buses.close();
    pool.shutdown();
  }

  @ParameterizedTest
  @EnumSource
  void stateIsRightAgainWithNoDuplicates(Dispatch dispatch) throws InterruptedException {
    Bus client =
        buses.connect(
            settings ->
                switch (dispatch) {
                  case OWN_THREAD -> settings.readQueueLimit(20_000);
                  case EXECUTOR -> settings.readQueueLimit(20_000).executor(pool);
                  case MANUAL -> settings.manualDispatch();
                });
    Bus service = buses.connect();
    Bus first = buses.connect();
    Bus second = buses.connect();
    Gauge.Service gauge = new Gauge.Service(1);
    service.addObjectManager("/").setFloating(true);
    service.export("/changes", Gauge.class, gauge).setFloating(true);
    service.export("/stays", Gauge.class, new Gauge.Service(5)).setFloating(true);
    Slot going = service.export("/goes", Gauge.class, new Gauge.Service(0));
    first.export("/g", Gauge.class, new Gauge.Service(10)).setFloating(true);
    second.export("/g", Gauge.class, new Gauge.Service(20)).setFloating(true);
    first.requestName(MOVING);
    String firstName = first.uniqueName();

    List<Integer> changed = levels(client, service.uniqueName(), "/changes");
    List<Integer> unchanged = levels(client, service.uniqueName(), "/stays");
    List<Integer> moved = levels(client, MOVING, "/g");
    List<ObjectEvent> objects = new CopyOnWriteArrayList<>();
    client.managedObjects(service.uniqueName(), "/").subscribe(objects::add, errors::add);
    List<Optional<String>> owners = new CopyOnWriteArrayList<>();
    client.nameOwnerChanges(MOVING).subscribe(owners::add);
    CompletableFuture<String> appeared = client.whenNameOwned("org.example.Late");
    AtomicInteger blobs = new AtomicInteger();
    MatchRule blob = MatchRule.signal(null, null, "org.example.Noise", "Blob");
    client.addMatch(blob, signal -> blobs.incrementAndGet(), loss -> {}).setFloating(true);
    CompletableFuture<Boolean> resume = new CompletableFuture<>();
    try (Track track = Track.create(client)) {
      List.of(firstName, MOVING, service.uniqueName()).forEach(track::addName);
      until(
          client,
          dispatch,
          () -> changed.size() + unchanged.size() + moved.size() + objects.size() == 6);
      if (dispatch != Dispatch.MANUAL) {
        client.callbackExecutor().execute(() -> Await.result(resume));
      }

      for (int i = 0; i < FLOOD; i++) {
        service.emitSignal("/", "org.example.Noise", "Blob", "ay", (Object) new byte[4000]);
      }
      service.listNames();
      gauge.level(2);
      going.close();
      first.releaseName(MOVING);
      first.disconnect();
      second.requestName(MOVING);
      second.requestName("org.example.Late");
      second.call(service.uniqueName(), "/", "org.freedesktop.DBus.Peer", "Ping");
      Thread.sleep(300); // The length of the pause is what gives the loss away.
      resume.complete(true);

      until(
          client,
          dispatch,
          () ->
              changed.contains(2)
                  && moved.contains(20)
                  && objects.size() > 3
                  && appeared.isDone()
                  && track.count() == 1);
      assertThat(track.names()).containsExactly(service.uniqueName());
    }
    if (daemon) {
      assertThat(blobs).hasValueLessThan(FLOOD);
    }
    assertThat(errors).isEmpty();
    assertThat(changed).containsExactly(1, 2);
    assertThat(unchanged).containsExactly(5);
    assertThat(moved).containsExactly(10, 20);
    assertThat(objects).hasSize(4).last().isInstanceOf(ObjectEvent.Removed.class);
    assertThat(owners)
        .doesNotHaveDuplicates()
        .startsWith(Optional.of(firstName))
        .endsWith(Optional.of(second.uniqueName()));
    assertThat(Await.result(appeared)).isEqualTo(second.uniqueName());
  }

  private List<Integer> levels(Bus client, String service, String path) {
    List<Integer> seen = new CopyOnWriteArrayList<>();
    client.proxy(Gauge.class, service, path).levelChanges().subscribe(seen::add, errors::add);
    return seen;
  }

  private static void until(Bus client, Dispatch dispatch, BooleanSupplier condition) {
    Await.until(
        "the client has caught up",
        () -> {
          boolean more = dispatch == Dispatch.MANUAL;
          while (more) {
            more = client.process();
          }
          return condition.getAsBoolean();
        });
  }
}
