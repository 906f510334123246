package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.fault.Steps.INTERFACE;
import static org.sdbus4j.fault.Steps.PATH;
import static org.sdbus4j.fault.Steps.SIGNALS;
import static org.sdbus4j.fault.Steps.assertFails;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.reactivestreams.Subscription;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusInterface;
import org.sdbus4j.BusServer;
import org.sdbus4j.Errno;
import org.sdbus4j.Property;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.track.Track;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;

/** A client that follows a real bus through its restarts. */
class ConnectionsTest {
  private static final String SILENT = "org.example.Silent";

  private final PrivateBus daemon = PrivateBus.start();
  private final BusBuilder builder = Bus.builder().address(daemon.address());
  private final BlockingQueue<Bus> buses = new LinkedBlockingQueue<>();
  private final Disposable.Composite subscriptions = Disposables.composite();

  @BusInterface(INTERFACE)
  public interface Level {
    @Property
    Flux<Integer> levelChanges();
  }

  @AfterEach
  void stop() {
    subscriptions.dispose();
    daemon.close();
  }

  @Test
  void plainSwitchMapOutlastsFiftyRestartsAndHoldsNoMore() {
    BlockingQueue<Integer> heard = new LinkedBlockingQueue<>();
    subscriptions.add(
        builder
            .connections()
            .switchMap(bus -> bus.signals(SIGNALS).doOnSubscribe(started -> buses.add(bus)))
            .subscribe(signal -> heard.add(signal.reader().readInt())));
    Holdings early = Holdings.now();
    for (int i = 0; i <= 50; i++) {
      Bus bus = Await.next(buses);
      bus.addMatch(SIGNALS, leftOpen -> {});
      bus.emitSignal(PATH, INTERFACE, "Tick", "i", i);
      assertThat(Await.next(heard)).isEqualTo(i);
      early = i == 2 ? Holdings.now() : early;
      if (i < 50) {
        daemon.restart();
        assertFails(Errno.ECONNRESET, "lost its connection", () -> Await.result(bus.whenClosed()));
      }
    }
    early.awaitReturn();
  }

  @Test
  void everyKindOfStreamCompletesAtALossButACallFails() {
    subscriptions.add(builder.connections().subscribe(buses::add));
    Bus bus = Await.next(buses);
    try (Bus silent = Bus.builder().address(daemon.address()).manualDispatch().connect();
        Track track = Track.create(bus)) {
      silent.requestName(SILENT);
      track.addName(SILENT);
      Flux<Object> streams =
          Flux.merge(
              bus.signals(SIGNALS),
              bus.nameOwnerChanges(SILENT),
              bus.managedObjects(SILENT, "/"),
              bus.proxy(Level.class, SILENT, PATH).levelChanges(),
              track.departures());
      CompletableFuture<List<Object>> before = streams.collectList().toFuture();
      CompletableFuture<?> call = bus.callAsync(SILENT, PATH, INTERFACE, "Wait");
      bus.listNames();
      daemon.kill();
      assertThat(Await.result(before)).containsExactly(Optional.of(silent.uniqueName()), SILENT);
      assertThat(streams.collectList().block(Await.PATIENCE)).isEmpty();
      assertFails(Errno.ECONNRESET, "lost its connection", () -> Await.result(call));
    }
  }

  @Test
  void waitsForABusThatIsDownWhateverItsGuidWasAndIgnoresLaterSettings() {
    daemon.kill();
    Flux<Bus> connections =
        builder.address(daemon.address() + ",guid=" + "0".repeat(32)).connections();
    builder.address("nonsense").description("later");
    subscriptions.add(connections.subscribe(buses::add));
    subscriptions.add(connections.subscribe(buses::add));
    daemon.restart();
    Bus first = Await.next(buses);
    assertThat(first.description()).isNull();
    assertThat(Await.next(buses).uniqueName()).isNotEqualTo(first.uniqueName());
  }

  @Test
  void cancellingClosesTheBusThoughSlotsAreOpenAndTheSubscriberBlocks() {
    Disposable subscription =
        builder
            .connections()
            .subscribe(
                bus -> {
                  bus.addMatch(SIGNALS, leftOpen -> {});
                  buses.add(bus);
                  bus.awaitClosed();
                });
    Bus bus = Await.next(buses);
    subscription.dispose();
    Await.result(bus.whenClosed());
    assertThat(bus.isOpen()).isFalse();
  }

  @Test
  void cancellingAtAnyMomentLeavesNothing() {
    try (Bus observer = builder.connect()) {
      Holdings before = Holdings.now();
      Random random = new Random(19);
      for (int i = 0; i < 100; i++) {
        Disposable subscription = builder.connections().subscribe(buses::add);
        LockSupport.parkNanos(random.nextInt(3_000_000));
        subscription.dispose();
      }
      Await.until("only the observer is left", () -> observer.listNames().size() == 2);
      daemon.process().stop();
      Disposable hanging = builder.connections().subscribe(buses::add);
      LockSupport.parkNanos(20_000_000);
      hanging.dispose();
      before.awaitReturn();
      daemon.process().resume();
    }
  }

  @Test
  void connectsOnlyOnDemand() {
    BaseSubscriber<Bus> subscriber =
        new BaseSubscriber<>() {
          @Override
          protected void hookOnSubscribe(Subscription subscription) {}

          @Override
          protected void hookOnNext(Bus bus) {
            buses.add(bus);
          }
        };
    subscriptions.add(builder.connections().subscribeWith(subscriber));
    LockSupport.parkNanos(50_000_000);
    try (Bus observer = builder.connect()) {
      assertThat(observer.uniqueName()).isEqualTo(":1.0");
    }
    subscriber.request(1);
    assertThat(Await.next(buses).uniqueName()).isEqualTo(":1.1");
  }

  @Test
  void closingTheBusCompletesTheStream() {
    assertThat(builder.connections().doOnNext(Bus::close).count().block(Await.PATIENCE)).isOne();
  }

  @Test
  void failsOnlyIfNoEntryCanEverWork() {
    assertFails(Errno.EINVAL, "Invalid address", () -> first("unix:path"));
    assertFails(Errno.EPROTONOSUPPORT, "pigeon", () -> first("unix:;pigeon:"));
    assertFails(Errno.EINVAL, "no address", () -> Bus.builder().connections());
    daemon.kill();
    subscriptions.add(
        builder.address(daemon.address() + ";pigeon:").connections().subscribe(buses::add));
    daemon.restart();
    assertThat(Await.next(buses).isOpen()).isTrue();
  }

  @Test
  void backsOffFromAServerThatHangsUpBeforeTheHandshake(@TempDir Path folder) throws IOException {
    try (ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
      server.bind(UnixDomainSocketAddress.of(folder.resolve("bus")));
      long start = System.nanoTime();
      subscriptions.add(
          builder.address("unix:path=" + folder.resolve("bus")).connections().subscribe());
      for (int i = 0; i < 6; i++) {
        SocketChannel client = server.accept();
        client.close();
      }
      assertThat(System.nanoTime() - start).isGreaterThan(150_000_000);
    }
  }

  @Test
  void backsOffFromAServerThatHangsUpAfterIt(@TempDir Path folder) {
    try (BusServer server = BusServer.listen("unix:tmpdir=" + folder, Bus::disconnect)) {
      long start = System.nanoTime();
      builder.address(server.address()).busClient(false).connections().take(21).blockLast();
      assertThat(System.nanoTime() - start).isGreaterThan(200_000_000);
    }
  }

  private static void first(String address) {
    Bus.builder().address(address).connections().blockFirst(Await.PATIENCE);
  }
}
