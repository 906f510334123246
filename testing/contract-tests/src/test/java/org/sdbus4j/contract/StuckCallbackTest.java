package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.TICKS;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.Example.holdCalls;
import static org.sdbus4j.contract.Example.serve;
import static org.sdbus4j.contract.Example.serveEcho;
import static org.sdbus4j.contract.Example.tick;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusInterface;
import org.sdbus4j.CallOptions;
import org.sdbus4j.Errno;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Member;
import org.sdbus4j.Message;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.DaemonOnly;
import org.sdbus4j.testkit.TestBus;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A call's future ends whatever the thread that runs callbacks does. */
@ExtendWith(BusExtension.class)
class StuckCallbackTest {
  enum Mode {
    OWN_THREAD,
    EXECUTOR,
    MANUAL
  }

  /** The timeouts outlast the test, so only a reply ends a call. */
  @BusInterface(INTERFACE)
  interface Echoes {
    @CallOptions(timeoutMillis = 3_600_000)
    CompletableFuture<String> echo(String text);

    @Member("Echo")
    @CallOptions(timeoutMillis = 3_600_000)
    Mono<String> echoLater(String text);

    @CallOptions(timeoutMillis = 20)
    CompletableFuture<Void> hurry();
  }

  private static final List<Function<Echoes, String>> WAITS =
      List.of(
          api -> api.echo("a").thenCombine(api.echo("b"), String::concat).join(),
          api -> api.echo("a").thenComposeAsync(a -> api.echo(a + "b")).join(),
          api ->
              api.echo("a")
                  .<String>thenApply(
                      a -> {
                        throw new IllegalStateException();
                      })
                  .exceptionallyCompose(e -> api.echo("ab"))
                  .join(),
          api -> CompletableFuture.completedFuture("ab").thenCompose(api::echo).join(),
          api -> both(api.echo("a"), api.echo("b")),
          api -> api.echoLater("a").flatMap(a -> api.echoLater(a + "b")).block(),
          api -> Flux.just("a", "b").concatMap(api::echoLater).reduce(String::concat).block());

  private final ExecutorService ui = Executors.newSingleThreadExecutor(r -> new Thread(r, "ui"));
  private final CompletableFuture<Void> gate = new CompletableFuture<>();

  @AfterEach
  void stop() {
    gate.complete(null);
    ui.shutdownNow();
  }

  @ParameterizedTest
  @EnumSource
  void callbackMayWaitForItsCallsInAnyWay(Mode mode, TestBus buses, Bus service) {
    serveEcho(service);
    Bus bus = connect(buses, mode);
    Echoes api = echoes(bus, service);
    for (Function<Echoes, String> wait : WAITS) {
      assertThat(inCallback(bus, () -> wait.apply(api))).isEqualTo("ab");
    }
  }

  @Test
  @DaemonOnly
  void callbacksThreadMayWaitInAnyWayBetweenCallbacks(TestBus buses, Bus service) {
    serveEcho(service);
    for (Mode mode : List.of(Mode.EXECUTOR, Mode.MANUAL)) {
      Future<List<String>> results =
          ui.submit(
              () -> {
                // The very task that opens the bus, so an executor's thread is not yet known.
                Bus bus =
                    buses.connect(
                        builder ->
                            mode == Mode.MANUAL ? builder.manualDispatch() : builder.executor(ui));
                return WAITS.stream().map(wait -> wait.apply(echoes(bus, service))).toList();
              });
      assertThat(Await.result(results)).containsOnly("ab");
    }
  }

  @Test
  @DaemonOnly
  void stagesOfAJoinedChainStayOnTheCallbacksThread(Bus bus, Bus service) {
    serveEcho(service);
    Echoes api = echoes(bus, service);
    assertThat(
            inCallback(
                bus,
                () ->
                    api.echo("a")
                            .thenCompose(api::echo)
                            .thenApply(a -> Thread.currentThread())
                            .join()
                        == Thread.currentThread()))
        .isTrue();
  }

  @Test
  @DaemonOnly
  void manyStagesThatJoinDoNotNest(Bus bus, Bus service) {
    serveEcho(service);
    Echoes api = echoes(bus, service);
    Supplier<List<String>> all =
        () ->
            Stream.generate(() -> api.echo("a").thenApply(a -> api.echo(a + "b").join()))
                .limit(2000)
                .toList()
                .stream()
                .map(CompletableFuture::join)
                .toList();
    assertThat(inCallback(bus, all)).hasSize(2000).containsOnly("ab");
  }

  @Test
  @DaemonOnly
  void stageMayWaitForOneThatIsWaitingItself(Bus bus, Bus service) {
    BlockingQueue<IncomingCall> held = holdCalls(service);
    Echoes api = echoes(bus, service);
    CompletableFuture<String> first = api.echo("a").thenApply(a -> api.echo("inner").join());
    CompletableFuture<Void> secondRuns = new CompletableFuture<>();
    CompletableFuture<String> second =
        api.echo("b")
            .thenApply(
                b -> {
                  secondRuns.complete(null);
                  return first.join();
                });
    Await.next(held).reply("s", "a");
    Await.next(held).reply("s", "b");
    Await.result(secondRuns);
    Await.next(held).reply("s", "inner");
    assertThat(Await.result(second)).isEqualTo("inner");
  }

  @Test
  @DaemonOnly
  void callbackThatJoinsAChainIntoAnEventGetsEloop(Bus bus, Bus service) {
    serveEcho(service);
    Echoes api = echoes(bus, service);
    assertErrno(
        Errno.ELOOP,
        () -> inCallback(bus, () -> api.echo(Example.NAME).thenCompose(bus::whenNameOwned).join()));
  }

  @Test
  @DaemonOnly
  void noThreadOutlastsABusWhoseExecutorWasShutDown(TestBus buses, Bus service) {
    holdCalls(service);
    ui.execute(() -> Await.until("the test ends", gate::isDone));
    Bus bus = buses.connect(builder -> builder.executor(ui).description("left behind"));
    Future<String> call = echoes(bus, service).echo("a");
    bus.disconnect();
    assertErrno(Errno.ECONNRESET, () -> Await.result(call));
    Await.until(
        "its threads and the watchdog end",
        () ->
            Thread.getAllStackTraces().keySet().stream()
                .map(Thread::getName)
                .noneMatch(name -> name.contains("left behind") || name.contains("watchdog")));
  }

  @ParameterizedTest
  @EnumSource
  void othersGetRepliesAndTimeoutsWhileACallbackIsStuck(Mode mode, TestBus buses, Bus service) {
    serve(
        service,
        call -> {
          if ("Echo".equals(call.message().member())) {
            call.reply(call.message().body());
          }
        });
    Bus bus = connect(buses, mode);
    Echoes api = echoes(bus, service);
    BlockingQueue<Message> ticks = Example.listen(bus, TICKS);
    stick(bus);
    tick(service, 1);
    assertErrno(Errno.ETIMEDOUT, () -> Await.result(api.hurry()));
    assertThat(Await.result(api.echo("a"))).isEqualTo("a");
    assertThat(ticks).isEmpty();
    gate.complete(null);
    assertThat(Await.next(ticks).member()).isEqualTo("Tick");
  }

  @Test
  @DaemonOnly
  void stageThatIsStuckTooHoldsUpNoOtherFuture(Bus bus, Bus service) {
    BlockingQueue<IncomingCall> held = holdCalls(service);
    Echoes api = echoes(bus, service);
    stick(bus);
    var unused = api.echo("a").thenRun(gate::join);
    Future<String> second = api.echo("b");
    Await.next(held).reply("s", "a");
    Await.next(held).reply("s", "b");
    assertThat(Await.result(second)).isEqualTo("b");
  }

  @Test
  @DaemonOnly
  void futuresAreCallbacksInWireOrderAgainAfterAStall(Bus bus, Bus service) {
    BlockingQueue<IncomingCall> held = holdCalls(service);
    Echoes api = echoes(bus, service);
    List<String> order = new CopyOnWriteArrayList<>();
    Thread dispatcher = inCallback(bus, Thread::currentThread);
    bus.addMatch(TICKS, tick -> order.add("tick")).setFloating(true);
    stick(bus);
    assertErrno(Errno.ETIMEDOUT, () -> Await.result(api.hurry()));
    held.clear();
    gate.complete(null);
    catchUp(service, bus);
    var unused =
        api.echo("a").thenRun(() -> order.add("reply " + (Thread.currentThread() == dispatcher)));
    tick(service, 1);
    Await.next(held).reply("s", "a");
    Await.until("both have run", () -> order.size() == 2);
    assertThat(order).containsExactly("tick", "reply true");
  }

  @Test
  @DaemonOnly
  void futureEndsByItsTimeoutThoughNobodyCallsProcess(TestBus buses, Bus service) {
    holdCalls(service);
    Future<Void> call = echoes(buses.connect(BusBuilder::manualDispatch), service).hurry();
    Await.until("the call ends", call::isDone);
    assertErrno(Errno.ETIMEDOUT, () -> Await.result(call));
  }

  @Test
  @DaemonOnly
  void manualLoopMayWaitForANameBetweenItsTurns(TestBus buses, Bus service) {
    Bus bus = buses.connect(BusBuilder::manualDispatch);
    Future<String> owner = bus.whenNameOwned(Example.NAME);
    service.requestName(Example.NAME);
    assertThat(Await.result(owner)).isEqualTo(service.uniqueName());
  }

  @Test
  @DaemonOnly
  void interruptedGetOutsideACallbackLeavesTheCallAlone(TestBus buses, Bus service) {
    BlockingQueue<IncomingCall> held = holdCalls(service);
    Future<String> call = echoes(buses.connect(BusBuilder::manualDispatch), service).echo("a");
    Thread.currentThread().interrupt();
    assertThatThrownBy(call::get).isInstanceOf(InterruptedException.class);
    Await.next(held).reply("s", "still there");
    assertThat(Await.result(call)).isEqualTo("still there");
  }

  @Test
  @DaemonOnly
  void interruptedJoinInACallbackGivesEintr(Bus bus, Bus service) {
    holdCalls(service);
    Echoes api = echoes(bus, service);
    assertErrno(
        Errno.EINTR,
        () ->
            inCallback(
                bus,
                () -> {
                  CompletableFuture<String> call = api.echo("a").thenApply(String::trim);
                  Thread.currentThread().interrupt();
                  return call.join();
                }));
  }

  @Test
  @DaemonOnly
  void callbackThatBlocksOnAStreamIsLoggedOnceWithItsStack(TestBus buses, CapturedLog log) {
    Bus bus = buses.connect(builder -> builder.description("blocked"));
    bus.callbackExecutor()
        .execute(() -> bus.signals(TICKS).takeUntilOther(Mono.fromFuture(gate)).blockLast());
    log.await("has held up all other callbacks");
    // This takes further looks at the same callback.
    assertErrno(
        Errno.ETIMEDOUT,
        () ->
            Await.result(
                bus.callAsync(
                    Example.method(bus.uniqueName(), "Wait").build(), Duration.ofMillis(100))));
    assertThat(log.entries())
        .singleElement()
        .asString()
        .contains("WARNING", "The stack of thread 'sdbus4j blocked'");
    assertThat(log.thrown().get(0).getStackTrace())
        .anyMatch(frame -> frame.getMethodName().equals("blockLast"));
  }

  private static String both(CompletableFuture<String> first, CompletableFuture<String> second) {
    CompletableFuture.allOf(first, second).join();
    return first.join() + second.join();
  }

  private void stick(Bus bus) {
    CompletableFuture<Void> stuck = new CompletableFuture<>();
    bus.callbackExecutor()
        .execute(
            () -> {
              stuck.complete(null);
              Await.until("the gate opens", gate::isDone);
            });
    Await.result(stuck);
  }

  private Bus connect(TestBus buses, Mode mode) {
    return switch (mode) {
      case OWN_THREAD -> buses.connect();
      case EXECUTOR -> buses.connect(builder -> builder.executor(ui));
      case MANUAL -> {
        Bus bus = buses.connect(BusBuilder::manualDispatch);
        ui.execute(bus::awaitClosed);
        yield bus;
      }
    };
  }

  private static <T> T inCallback(Bus bus, Supplier<T> work) {
    return Await.result(CompletableFuture.supplyAsync(work, bus.callbackExecutor()));
  }

  private static Echoes echoes(Bus bus, Bus service) {
    return bus.proxy(Echoes.class, service.uniqueName(), PATH);
  }
}
