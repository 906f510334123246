package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.sdbus4j.contract.Example.DRIVER;
import static org.sdbus4j.contract.Example.DRIVER_PATH;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.TICKS;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.awaitGone;
import static org.sdbus4j.contract.Example.busId;
import static org.sdbus4j.contract.Example.holdCalls;
import static org.sdbus4j.contract.Example.inThread;
import static org.sdbus4j.contract.Example.isOwned;
import static org.sdbus4j.contract.Example.number;
import static org.sdbus4j.contract.Example.openDescriptors;
import static org.sdbus4j.contract.Example.roundTrip;
import static org.sdbus4j.contract.Example.tick;
import static org.sdbus4j.contract.Example.tickTo;
import static org.sdbus4j.contract.Example.ticks;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.Slot;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.TestBus;

@ExtendWith(BusExtension.class)
@Tag("jdk-sockets")
class LifecycleTest {
  @Test
  void builtBusConnectsOnlyWhenStarted(TestBus buses, Bus observer) {
    try (Bus bus = Bus.builder().address(buses.address()).build()) {
      assertThat(bus.isOpen()).isFalse();
      assertErrno(Errno.ENOTCONN, () -> roundTrip(bus));
      bus.start();
      assertThat(bus.isOpen()).isTrue();
      buses.running().introduce(bus);
      assertThat(isOwned(observer, bus.uniqueName())).isTrue();
    }
  }

  @Test
  void connectionLastsUntilTheLastUnref(Bus bus, Bus observer) {
    String name = bus.uniqueName();
    bus.ref();
    bus.ref();
    bus.unref();
    bus.close();
    roundTrip(bus);
    bus.unref();
    awaitGone(observer, name);
  }

  @Test
  void useAfterTheLastUnrefThrowsButCloseDoesNothing(Bus bus) {
    bus.unref();
    assertThatIllegalStateException().isThrownBy(() -> roundTrip(bus));
    assertThatIllegalStateException().isThrownBy(() -> tick(bus, 1));
    assertThatIllegalStateException().isThrownBy(() -> bus.addMatch(TICKS, message -> {}));
    assertThatIllegalStateException().isThrownBy(() -> bus.requestName(NAME));
    assertThatIllegalStateException().isThrownBy(bus::flush);
    assertThatIllegalStateException().isThrownBy(bus::ref);
    assertThatIllegalStateException().isThrownBy(bus::unref);
    bus.close();
    assertThat(bus.isOpen()).isFalse();
  }

  @Test
  void lastUnrefLosesNoSignal(TestBus buses, Bus sender, Bus receiver) {
    Flood flood = Flood.at(receiver);
    ticks(sender, 1000);
    sender.unref();
    flood.assertWholeOrReported(buses, 1000);
  }

  @Test
  void unreadMessagesDoNotPinAConnection(Bus bus, Bus observer) {
    String name = bus.uniqueName();
    tickTo(observer, bus, 1);
    roundTrip(observer);
    bus.unref();
    awaitGone(observer, name);
  }

  @Test
  void disconnectEndsTheConnectionButKeepsTheReference(Bus bus, Bus observer) {
    String name = bus.uniqueName();
    bus.disconnect();
    bus.disconnect();
    assertThat(bus.isOpen()).isFalse();
    assertError(ErrorNames.DISCONNECTED, () -> roundTrip(bus));
    assertError(ErrorNames.DISCONNECTED, () -> tick(bus, 1));
    awaitGone(observer, name);
    bus.unref();
    assertThatIllegalStateException().isThrownBy(bus::ref);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void closeUnrefDisconnectsOtherHoldersAndDropsOneReference(boolean flush, Bus bus) {
    bus.ref();
    if (flush) {
      bus.flushCloseUnref();
    } else {
      bus.closeUnref();
    }
    assertError(ErrorNames.DISCONNECTED, () -> roundTrip(bus));
    bus.unref();
    assertThatIllegalStateException().isThrownBy(() -> roundTrip(bus));
  }

  @Test
  void slotKeepsItsBusConnectedUntilItCloses(Bus bus, Bus sender) {
    String name = bus.uniqueName();
    BlockingQueue<Message> arrivals = new LinkedBlockingQueue<>();
    Slot slot = bus.addMatch(TICKS, arrivals::add);
    bus.unref();
    tick(sender, 5);
    assertThat(number(Await.next(arrivals))).isEqualTo(5);
    slot.close();
    slot.close();
    awaitGone(sender, name);
  }

  @Test
  void closingASlotTwiceDropsOneReference(Bus bus) {
    Slot slot = bus.addMatch(TICKS, message -> {});
    slot.close();
    slot.close();
    roundTrip(bus);
    assertThat(bus.isOpen()).isTrue();
  }

  @Test
  void floatingSlotWorksUnreferencedAndDiesWithItsBus(Bus bus, Bus sender) {
    String name = bus.uniqueName();
    BlockingQueue<Message> arrivals = new LinkedBlockingQueue<>();
    bus.addMatch(TICKS, arrivals::add).setFloating(true);
    System.gc();
    tick(sender, 5);
    assertThat(number(Await.next(arrivals))).isEqualTo(5);
    bus.unref();
    awaitGone(sender, name);
  }

  @Test
  void slotThatStopsFloatingHoldsItsBusAgain(Bus bus, Bus observer) {
    String name = bus.uniqueName();
    Slot slot = bus.addMatch(TICKS, message -> {});
    slot.setFloating(true);
    slot.setFloating(true);
    slot.setFloating(false);
    bus.unref();
    roundTrip(bus);
    slot.close();
    awaitGone(observer, name);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void unreachableBusIsClosedAndLoggedWithItsDescription(
      boolean hasDispatched, TestBus buses, Bus observer, CapturedLog log) {
    String description = "forgotten-" + hasDispatched;
    String name = forget(buses.address(), description, hasDispatched);
    Await.until(
        "the forgotten bus is logged",
        () -> {
          System.gc();
          return log.contains(description);
        });
    awaitGone(observer, name);
  }

  private static String forget(String address, String description, boolean dispatch) {
    Bus bus = Bus.builder().address(address).description(description).build();
    bus.start();
    if (dispatch) {
      Await.result(bus.callAsync(DRIVER, DRIVER_PATH, DRIVER, "GetId"));
    }
    return bus.uniqueName();
  }

  @ParameterizedTest
  @ValueSource(strings = {"close", "disconnect", "crash"})
  void pendingCallsFailAsDisconnectedWhenTheConnectionEnds(
      String ending, TestBus buses, Bus bus, Bus service) {
    BlockingQueue<IncomingCall> calls = holdCalls(service);
    String name = service.uniqueName();
    Future<Message> async = bus.callAsync(name, PATH, INTERFACE, "Wait");
    Future<?> first = inThread(() -> bus.call(name, PATH, INTERFACE, "Wait"));
    Future<?> second = inThread(() -> bus.call(name, PATH, INTERFACE, "Wait"));
    Await.until("all three calls have arrived", () -> calls.size() == 3);
    switch (ending) {
      case "close" -> {
        bus.close();
        bus.close();
      }
      case "disconnect" -> bus.disconnect();
      default -> buses.running().kill();
    }
    for (Future<?> call : List.of(async, first, second)) {
      assertError(ErrorNames.DISCONNECTED, () -> Await.result(call));
    }
    assertThat(bus.isOpen()).isFalse();
  }

  @Test
  void closeFromAHandlerReturnsAndFailsPendingCalls(Bus bus, Bus service) {
    holdCalls(service);
    CompletableFuture<Boolean> openAfterClose = new CompletableFuture<>();
    bus.addMatch(
            TICKS,
            message -> {
              bus.close();
              openAfterClose.complete(bus.isOpen());
            })
        .setFloating(true);
    Future<Message> pending = bus.callAsync(service.uniqueName(), PATH, INTERFACE, "Wait");
    tick(service, 1);
    assertThat(Await.result(openAfterClose)).isFalse();
    assertError(ErrorNames.DISCONNECTED, () -> Await.result(pending));
  }

  @Test
  void closeRacingWithCallersNeverHangs(TestBus buses) {
    for (int round = 0; round < 20; round++) {
      Bus bus = buses.connect();
      AtomicInteger answered = new AtomicInteger();
      List<Future<?>> callers = new ArrayList<>();
      for (int i = 0; i < 3; i++) {
        callers.add(
            inThread(
                () -> {
                  while (true) {
                    roundTrip(bus);
                    answered.incrementAndGet();
                  }
                }));
      }
      Await.until("calls flow", () -> answered.get() > 3);
      Future<?> rival = inThread(bus::disconnect);
      bus.disconnect();
      Await.result(rival);
      callers.forEach(caller -> assertError(ErrorNames.DISCONNECTED, () -> Await.result(caller)));
    }
  }

  @Test
  void awaitClosedReturnsOnceTheBusIsDisconnected(Bus bus) {
    Future<?> main = inThread(bus::awaitClosed);
    roundTrip(bus);
    assertThat(main).isNotDone();
    bus.disconnect();
    Await.result(main);
  }

  @Test
  void idleBusNoticesThatItsBusIsGone(TestBus buses, Bus bus) {
    buses.running().kill();
    Await.until("the bus is closed", () -> !bus.isOpen());
    assertError(ErrorNames.DISCONNECTED, () -> roundTrip(bus));
  }

  @Test
  void closedBusesLeaveNoThreadOrDescriptor(TestBus buses) {
    Runnable use =
        () -> {
          try (Bus bus = Bus.connect(buses.address())) {
            Await.result(bus.callAsync(DRIVER, DRIVER_PATH, DRIVER, "GetId"));
          }
        };
    use.run();
    long descriptors = openDescriptors();
    int threads = Thread.activeCount();
    for (int i = 0; i < 30; i++) {
      use.run();
    }
    Await.until("the descriptors are closed", () -> openDescriptors() <= descriptors);
    Await.until("the threads have ended", () -> Thread.activeCount() <= threads);
  }

  @Test
  void addressListIsTriedInOrder(TestBus buses, Bus observer, @TempDir Path empty) {
    String missing = "unix:path=" + empty.resolve("none");
    try (Bus bus = Bus.connect("novel:x=1;" + missing + ";;" + buses.address() + ";" + missing)) {
      assertThat(busId(bus)).isEqualTo(busId(observer));
    }
    assertThat(assertErrno(Errno.ENOENT, () -> Bus.connect(missing + ";" + missing + "2")))
        .hasMessageContaining(empty.toString());
  }
}
