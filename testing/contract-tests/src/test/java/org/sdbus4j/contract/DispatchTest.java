package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.contract.Example.DRIVER;
import static org.sdbus4j.contract.Example.DRIVER_PATH;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.TICKS;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.awaitGone;
import static org.sdbus4j.contract.Example.busId;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.Example.echo;
import static org.sdbus4j.contract.Example.holdCalls;
import static org.sdbus4j.contract.Example.inThread;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.Example.method;
import static org.sdbus4j.contract.Example.number;
import static org.sdbus4j.contract.Example.numbers;
import static org.sdbus4j.contract.Example.roundTrip;
import static org.sdbus4j.contract.Example.serve;
import static org.sdbus4j.contract.Example.serveEcho;
import static org.sdbus4j.contract.Example.supplyInThread;
import static org.sdbus4j.contract.Example.text;
import static org.sdbus4j.contract.Example.tick;
import static org.sdbus4j.contract.Example.ticks;
import static org.sdbus4j.contract.Example.upTo;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.DaemonOnly;
import org.sdbus4j.testkit.TestBus;

@ExtendWith(BusExtension.class)
class DispatchTest {
  enum Mode {
    OWN_THREAD,
    EXECUTOR,
    MANUAL
  }

  private static final String POOL = "test-pool";

  private final ExecutorService pool = Executors.newFixedThreadPool(4, r -> new Thread(r, POOL));

  @AfterEach
  void stopPool() {
    pool.shutdownNow();
  }

  private Bus connect(TestBus buses, Mode mode) {
    return switch (mode) {
      case OWN_THREAD -> buses.connect();
      case EXECUTOR -> buses.connect(builder -> builder.executor(pool));
      case MANUAL -> {
        Bus bus = buses.connect(BusBuilder::manualDispatch);
        pool.execute(bus::awaitClosed);
        yield bus;
      }
    };
  }

  @ParameterizedTest
  @EnumSource
  void callbacksOfEveryKindRunOneAtATimeInWireOrder(Mode mode, TestBus buses, Bus service) {
    Bus bus = connect(buses, mode);
    List<Integer> order = Collections.synchronizedList(new ArrayList<>());
    Set<Thread> threads = ConcurrentHashMap.newKeySet();
    AtomicInteger running = new AtomicInteger();
    Consumer<Message> callback =
        message -> {
          boolean alone = running.incrementAndGet() == 1;
          threads.add(Thread.currentThread());
          if (number(message) % 25 == 0) {
            roundTrip(bus);
          }
          order.add(alone ? number(message) : -1);
          running.decrementAndGet();
        };
    bus.addMatch(TICKS, callback);
    bus.signals(MatchRule.parse("member='Tock'")).subscribe(callback);
    // Subscribing only queues the match, and another connection's signal could get ahead of it.
    roundTrip(bus);
    serve(bus, call -> callback.accept(call.message()));
    BlockingQueue<IncomingCall> held = holdCalls(service);
    List<Future<?>> replies = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      replies.add(bus.callAsync(method(service.uniqueName(), "Ask").build()).thenAccept(callback));
    }

    Message.Builder tell = method(bus.uniqueName(), "Tell").flags(MessageFlag.NO_REPLY);
    Future<?> sending =
        inThread(
            () -> {
              for (int i = 0; i < 400; i += 4) {
                tick(service, i);
                service.emitSignal(PATH, INTERFACE, "Tock", "i", i + 1);
                Await.next(held).reply("i", i + 2);
                service.send(tell.arguments("i", i + 3).build());
              }
            });
    // Blocking callers take turns at reading, which must not disturb the order.
    while (!sending.isDone()) {
      roundTrip(bus);
    }
    Await.result(sending);
    catchUp(service, bus);
    replies.forEach(Await::result);

    assertThat(order).isEqualTo(upTo(400));
    if (mode == Mode.OWN_THREAD) {
      assertThat(threads).singleElement().matches(Thread::isDaemon);
    } else {
      assertThat(threads).extracting(Thread::getName).containsOnly(POOL);
    }
  }

  @ParameterizedTest
  @EnumSource
  void blockedCallbackStopsNoOtherThread(Mode mode, TestBus buses, Bus service) {
    Bus bus = connect(buses, mode);
    serveEcho(service);
    String name = service.uniqueName();
    Callable<String> elsewhere =
        () -> {
          bus.addMatch(TICKS.withPath("/other"), other -> {}).close();
          serveEcho(bus).close();
          tick(bus, 2);
          return echo(bus, name, "free");
        };
    CompletableFuture<String> result = new CompletableFuture<>();
    bus.addMatch(
        TICKS.withSender(name), signal -> result.complete(Await.result(supplyInThread(elsewhere))));
    tick(service, 1);
    assertThat(Await.result(result)).isEqualTo("free");
  }

  @ParameterizedTest
  @EnumSource
  void callbackMayWaitForAFutureOfItsOwnBus(Mode mode, TestBus buses, Bus service) {
    Bus bus = connect(buses, mode);
    serveEcho(service);
    Message call = method(service.uniqueName(), "Echo").arguments("s", "joined").build();
    Future<String> result =
        CompletableFuture.supplyAsync(
            () -> bus.callAsync(call).thenApply(Example::text).join(), bus.callbackExecutor());
    assertThat(Await.result(result)).isEqualTo("joined");
  }

  @ParameterizedTest
  @EnumSource
  void timeoutsAndLossAreReportedWithNoTraffic(Mode mode, TestBus buses, Bus service) {
    Bus bus = connect(buses, mode);
    holdCalls(service);
    Message call = method(service.uniqueName(), "Wait").build();
    Future<Message> slow = bus.callAsync(call);
    assertError(ErrorNames.TIMEOUT, () -> Await.result(bus.callAsync(call, Duration.ofMillis(20))));
    buses.running().kill();
    // The kernel ends a bus's connections one by one, so the callee may be seen to go first.
    String first = buses.isKernel() ? ErrorNames.NO_REPLY : ErrorNames.DISCONNECTED;
    assertThatThrownBy(() -> Await.result(slow))
        .isInstanceOfSatisfying(
            BusException.class,
            e -> assertThat(e.errorName()).isIn(first, ErrorNames.DISCONNECTED));
    assertError(ErrorNames.DISCONNECTED, () -> Await.result(bus.whenClosed()));
  }

  @ParameterizedTest
  @EnumSource
  void fullReadQueuePausesReadingAndLosesNothing(Mode mode, TestBus buses, Bus sender) {
    Bus bus =
        buses.connect(
            builder ->
                switch (mode) {
                  case OWN_THREAD -> builder.readQueueLimit(1000);
                  case EXECUTOR -> builder.readQueueLimit(1000).executor(pool);
                  case MANUAL -> builder.readQueueLimit(1000).manualDispatch();
                });
    CompletableFuture<Boolean> gate = new CompletableFuture<>();
    bus.addMatch(TICKS, signal -> Await.result(gate));
    Flood flood = Flood.at(bus);
    pool.execute(bus::awaitClosed);
    ticks(sender, 2000);
    roundTrip(sender);
    gate.complete(true);
    flood.assertWholeOrReported(buses, 2000);
  }

  @Test
  void noThreadStartsBeforeTheFirstCallback(TestBus buses) {
    Bus bus = buses.connect(builder -> builder.description("lazy-one"));
    roundTrip(bus);
    tick(bus, 1);
    Supplier<Stream<String>> threads =
        () -> Thread.getAllStackTraces().keySet().stream().map(Thread::getName);
    assertThat(threads.get()).noneMatch(name -> name.contains("lazy-one"));
    Await.result(bus.callAsync(DRIVER, DRIVER_PATH, DRIVER, "GetId"));
    assertThat(threads.get().filter(name -> name.contains("lazy-one"))).hasSize(1);
  }

  @Test
  void singleThreadedExecutorCallingItsOwnBusDoesNotHang(TestBus buses) {
    ExecutorService loop = Executors.newSingleThreadExecutor();
    try {
      Bus bus = buses.connect(builder -> builder.executor(loop));
      serveEcho(bus);
      Future<String> call = loop.submit(() -> echo(bus, bus.uniqueName(), "me"));
      assertErrno(Errno.ELOOP, () -> Await.result(call));
    } finally {
      loop.shutdownNow();
    }
  }

  @Test
  void executorThatRunsTasksInPlaceAllowsBlockingCalls(TestBus buses, Bus sender) {
    Bus bus = buses.connect(builder -> builder.executor(Runnable::run));
    serve(bus, call -> call.reply("s", busId(bus)));
    assertThat(echo(sender, bus.uniqueName(), "id")).isEqualTo(busId(sender));
  }

  @Test
  void executorThatRefusesACallbackDisconnectsTheBus(TestBus buses, Bus sender, CapturedLog log) {
    Bus bus = buses.connect(builder -> builder.executor(pool).description("refused"));
    String name = bus.uniqueName();
    listen(bus, TICKS);
    pool.shutdown();
    // A task that is still running would take the signal without asking the pool.
    Await.until("the pool has ended", pool::isTerminated);
    tick(sender, 1);
    awaitGone(sender, name);
    log.await("refused");
  }

  @Test
  void manualBusRunsOneCallbackPerProcessAndNoneOtherwise(TestBus buses, Bus sender) {
    Bus bus = buses.connect(BusBuilder::manualDispatch);
    BlockingQueue<Message> arrivals = listen(bus, TICKS);
    while (bus.process()) {
      assertThat(arrivals).isEmpty();
    }
    assertThat(bus.await(Duration.ofMillis(10))).isFalse();

    ticks(sender, 3);
    roundTrip(sender);
    // This reads the signals, so they wait in the library and no longer in the socket.
    roundTrip(bus);
    assertThat(arrivals).isEmpty();
    for (int count = 1; count <= 3; count++) {
      assertThat(bus.await(Await.PATIENCE)).isTrue();
      assertThat(bus.process()).isTrue();
      assertThat(numbers(arrivals)).isEqualTo(upTo(count));
    }
    assertThat(bus.process()).isFalse();
  }

  @Test
  void manualCallToItselfIsEloopWhenBlockingAndAnsweredWhenAsync(TestBus buses) {
    Bus bus = buses.connect(BusBuilder::manualDispatch);
    serveEcho(bus);
    assertErrno(Errno.ELOOP, () -> echo(bus, bus.uniqueName(), "me"));
    Future<Message> reply = bus.callAsync(bus.uniqueName(), PATH, INTERFACE, "Echo", "s", "me");
    while (!reply.isDone()) {
      assertThat(bus.process() || bus.await(Await.PATIENCE)).isTrue();
    }
    assertThat(text(Await.result(reply))).isEqualTo("me");
  }

  @Test
  void manualLoopEndsWithAnErrorWhenTheConnectionIsLost(TestBus buses) {
    Bus bus = buses.connect(BusBuilder::manualDispatch);
    buses.running().kill();
    assertErrno(
        Errno.ECONNRESET,
        () -> Await.until("the loop fails", () -> !bus.process() && !bus.await(Await.PATIENCE)));
  }

  @Test
  void processNeedsManualDispatch(Bus bus) {
    assertThatIllegalStateException().isThrownBy(bus::process).withMessageContaining("manual");
    assertThatIllegalStateException().isThrownBy(() -> bus.await(Duration.ZERO));
  }

  @Test
  @DaemonOnly
  @EnabledForJreRange(minVersion = 21, disabledReason = "Virtual threads need Java 21")
  void waitingVirtualThreadsLeaveTheirOnlyCarrierFree(TestBus buses) {
    List<String> oneCarrier =
        List.of(
            "-Djdk.virtualThreadScheduler.parallelism=1",
            "-Djdk.virtualThreadScheduler.maxPoolSize=1");
    assertThat(Command.java(oneCarrier, VirtualCallers.class, buses.address()).output())
        .isEqualTo(upTo(50).toString());
  }

  /** No call is answered until all have been made, so a caller that pins the carrier stops all. */
  static final class VirtualCallers {
    public static void main(String[] arguments) throws ReflectiveOperationException {
      ExecutorService virtual =
          (ExecutorService)
              Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
      try (Bus bus = Bus.connect(arguments[0]);
          Bus service = Bus.connect(arguments[0])) {
        BlockingQueue<IncomingCall> held = holdCalls(service);
        String name = service.uniqueName();
        List<Future<Message>> replies =
            upTo(50).stream()
                .map(i -> virtual.submit(() -> bus.call(name, PATH, INTERFACE, "Echo", "i", i)))
                .toList();
        Await.until("all calls have arrived", () -> held.size() == 50);
        held.forEach(call -> call.reply(call.message().body()));
        System.out.println(replies.stream().map(reply -> number(Await.result(reply))).toList());
      }
    }
  }
}
