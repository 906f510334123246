package org.sdbus4j.fault.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.reactivestreams.Subscription;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.MatchRule;
import org.sdbus4j.ObjectEvent;
import org.sdbus4j.Property;
import org.sdbus4j.Slot;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.TestBus;
import org.sdbus4j.track.Track;
import reactor.core.Disposable;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;

/** Streams of remote state, and the announcements behind them, in orders that seldom come up. */
@ExtendWith(BusExtension.class)
class FeedRaceTest {
  @BusInterface("org.example.Item1")
  interface Item {
    @Property
    String label();
  }

  /** Runs a task ahead of each message that the bus sends. */
  private static final class BeforeSend implements TappedTransport.Tap {
    volatile Runnable task = () -> {};

    @Override
    public void before(String method) {
      if (method.equals("send")) {
        task.run();
      }
    }

    Bus connectManually(TestBus buses) {
      return buses.connect(
          settings ->
              settings.address(TappedTransport.address(buses.address(), this)).manualDispatch());
    }
  }

  private static Flux<Long> ticks(Bus client, String service) {
    return client.proxy(Service.Clock.class, service, "/clock").ticksChanges();
  }

  /** Runs a task as a callback, and returns once the bus has passed on what that sent. */
  private static void inCallback(Bus bus, Runnable task) {
    bus.listNames();
    Await.result(CompletableFuture.runAsync(task, bus.callbackExecutor()));
    bus.listNames();
  }

  private static <T> T dispatchUntilNext(Bus manual, BlockingQueue<T> seen) {
    Await.until("the next element", () -> !manual.process() && !seen.isEmpty());
    return seen.remove();
  }

  @Test
  void propertyStreamThatFollowsACancelledOneDoesNotStickAtAnOldValue(TestBus buses, Bus other) {
    try (Service service = new Service(buses.address())) {
      Bus client = buses.connect(settings -> settings.manualDispatch());
      BlockingQueue<Long> seen = new LinkedBlockingQueue<>();
      Disposable first = ticks(client, service.name).subscribe(seen::add);
      assertThat(dispatchUntilNext(client, seen)).isZero();
      other.call(service.request("Tick", 0)); // Its signal waits in the client's socket.
      first.dispose();
      other.listNames();
      other.call(service.request("Tick", 0)); // No rule brings this one's.
      AtomicReference<Long> last = new AtomicReference<>(0L);
      ticks(client, service.name).subscribe(last::set);
      Await.until("the stream has the present value", () -> !client.process() && last.get() == 2);
    }
  }

  @Test
  void objectThatComesAndGoesWhileAViewStartsLeavesNoTrace(TestBus buses, Bus service) {
    service.addObjectManager("/items").setFloating(true);
    BeforeSend tap = new BeforeSend();
    Bus client = tap.connectManually(buses);
    AtomicInteger count = new AtomicInteger();
    tap.task =
        () ->
            inCallback(
                service,
                () ->
                    service
                        .export("/items/n" + count.incrementAndGet(), Item.class, () -> "")
                        .close());
    service.export("/items/stays", Item.class, () -> "").setFloating(true);
    BlockingQueue<ObjectEvent> seen = new LinkedBlockingQueue<>();
    client.managedObjects(service.uniqueName(), "/items").subscribe(seen::add);
    tap.task = () -> {};
    assertThat(dispatchUntilNext(client, seen).path()).hasToString("/items/stays");
    assertThat(seen).isEmpty();
  }

  @Test
  void stalledServicesDoNotHoldUpTheStreamsOfAnother(TestBus buses, Bus client) {
    for (int i = 0; i < 3; i++) {
      String stalled = buses.connect(settings -> settings.manualDispatch()).uniqueName();
      for (int stream = 0; stream < 70; stream++) {
        ticks(client, stalled).subscribe(ticks -> {}, error -> {});
      }
    }
    try (Service service = new Service(buses.address())) {
      Flux<Long> many = Flux.range(0, 40).flatMap(i -> ticks(client, service.name).next());
      assertThat(Await.result(many.collectList().toFuture())).hasSize(40).containsOnly(0L);
    }
  }

  @Test
  void queuedAnnouncementRunsNoGetterOfAClosedSlot(TestBus buses, Bus client) {
    Bus service = buses.connect(settings -> settings.manualDispatch());
    service.addObjectManager("/items").setFloating(true);
    BlockingQueue<Object> seen = new LinkedBlockingQueue<>();
    client
        .addMatch(
            MatchRule.parse("path='/items'"), signal -> seen.add(String.valueOf(signal.member())))
        .setFloating(true);
    AtomicInteger reads = new AtomicInteger();
    Item item = () -> "read " + reads.incrementAndGet();
    service.export("/items/a", Item.class, item).close();
    try (Slot subtree = service.exportSubtree("/items/b", Item.class, path -> item)) {
      subtree.bus().emitObjectAdded("/items/b/c");
    }
    assertThat(List.of(dispatchUntilNext(service, seen), Await.next(seen), Await.next(seen)))
        .containsExactly("InterfacesAdded", "InterfacesRemoved", "InterfacesAdded");
    assertThat(reads).hasValue(0);
  }

  @Test
  void departureThatWasHeldBackComesInACallback(Bus bus, Bus peer) {
    BlockingQueue<Thread> handlers = new LinkedBlockingQueue<>();
    BlockingQueue<Thread> receivers = new LinkedBlockingQueue<>();
    try (Track track = Track.create(bus, emptied -> handlers.add(Thread.currentThread()))) {
      AtomicReference<Subscription> subscription = new AtomicReference<>();
      track
          .departures()
          .subscribe(
              new BaseSubscriber<String>() {
                @Override
                protected void hookOnSubscribe(Subscription given) {
                  subscription.set(given);
                }

                @Override
                protected void hookOnNext(String name) {
                  receivers.add(Thread.currentThread());
                }
              });
      track.addName(peer.uniqueName());
      peer.close();
      Thread dispatchThread = Await.next(handlers);
      subscription.get().request(1);
      assertThat(Await.next(receivers)).isSameAs(dispatchThread);
    }
  }
}
