package org.sdbus4j.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Errno;
import org.sdbus4j.ExportOptions;
import org.sdbus4j.Guard;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.NameFlag;
import org.sdbus4j.Slot;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusKind;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.track.Track;

/** Daemons in this JVM, whose calls the test answers itself. */
class DaemonTest {
  private static final String NAME = "org.example.Daemon";
  private static final String SECOND = "org.example.Second";
  private static final Duration IDLE = Duration.ofMillis(40);

  @BusInterface(NAME)
  public interface Slow {
    String run();
  }

  private final PrivateBus server = (PrivateBus) BusKind.selected().start();
  private final Bus client = Bus.connect(server.address());
  private final CapturedLog log = new CapturedLog();
  private final BlockingQueue<IncomingCall> calls = new LinkedBlockingQueue<>();
  private final BlockingQueue<Bus> buses = new LinkedBlockingQueue<>();
  private final BlockingQueue<Slot> holds = new LinkedBlockingQueue<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private Daemon daemon;

  @AfterEach
  void close() {
    threads.shutdownNow();
    client.disconnect();
    server.close();
    Await.until("the daemons have returned", threads::isTerminated);
    log.close();
  }

  @Test
  void setsUpInOrderAndThenTakesItsNames() {
    List<String> steps = new CopyOnWriteArrayList<>();
    CompletableFuture<Void> run =
        start(
            builder()
                .name(SECOND)
                .setUp(bus -> steps.add("first " + bus.nameOwner(NAME).isPresent()))
                .setUp(bus -> steps.add("second " + bus.nameOwner(SECOND).isPresent())));
    Await.result(client.whenNameOwned(SECOND));
    assertThat(steps).containsExactly("first false", "second false");

    daemon.stop();

    Await.result(run);
    assertThat(client.listNames()).doesNotContain(NAME, SECOND);
    assertThat(Await.next(buses).isOpen()).isFalse();
    assertThat(log.entries()).isEmpty();
    assertThatThrownBy(daemon::run).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void stopReleasesTheNameAndThenAnswersQueuedAndUnfinishedCalls() {
    CompletableFuture<Void> run = start(builder());
    CompletableFuture<Message> unfinished = call();
    IncomingCall first = Await.next(calls);
    CompletableFuture<Void> gate = new CompletableFuture<>();
    Await.next(buses).callbackExecutor().execute(gate::join);
    CompletableFuture<Message> queued = call();
    client.listNames(); // The bus has passed the call on.

    daemon.stop();

    awaitNoOwner();
    gate.complete(null);
    Await.next(calls).reply();
    Await.result(queued);
    assertThat(run).isNotDone();
    first.reply();
    Await.result(unfinished);
    Await.result(run);
  }

  @Test
  void stopWaitsForAGuardAndAMethodOnAnExecutor() {
    CompletableFuture<Boolean> verdict = new CompletableFuture<>();
    CompletableFuture<String> result = new CompletableFuture<>();
    ExportOptions options =
        ExportOptions.DEFAULT.withGuard(Guard.async(request -> verdict)).withExecutor(threads);
    CompletableFuture<Void> run =
        start(builder().setUp(bus -> bus.export("/slow", Slow.class, result::join, options)));
    CompletableFuture<Message> reply = client.callAsync(NAME, "/slow", NAME, "Run");
    client.listNames(); // The bus has passed the call on.

    daemon.stop();

    awaitNoOwner();
    awaitDaemonIn("awaitUnfinishedCalls");
    verdict.complete(true);
    Await.until("the method runs", () -> result.getNumberOfDependents() > 0);
    result.complete("done");
    assertThat(Await.result(reply).reader().readString()).isEqualTo("done");
    Await.result(run);
  }

  @Test
  void holdsDoNotDelayAStop() {
    CompletableFuture<Void> run = start(held().stopTimeout(Duration.ofDays(1)));
    daemon.stop();
    Await.result(run);
  }

  @Test
  void callerGetsAnErrorWhenTheStopTimeoutIsOver() {
    CompletableFuture<Void> run = start(builder().stopTimeout(IDLE));
    CompletableFuture<Message> forgotten = call();
    Await.next(calls);

    daemon.stop();

    Await.result(run);
    assertThatThrownBy(() -> Await.result(forgotten)).isInstanceOf(BusException.class);
    assertThat(log.contains("calls unanswered")).isTrue();
  }

  @Test
  void methodThatStopsTheDaemonIsAnsweredOnAnExecutorToo() {
    CompletableFuture<Void> run =
        start(
            builder()
                .bus(Bus.builder().address(server.address()).executor(threads))
                .setUp(
                    bus ->
                        bus.addObject(
                            "/quit",
                            call -> {
                              daemon.stop();
                              awaitNoOwner();
                              call.reply("s", "bye");
                              return true;
                            })));
    assertThat(client.call(NAME, "/quit", NAME, "Quit").reader().readString()).isEqualTo("bye");
    Await.result(run);
  }

  @Test
  void stopBeforeRunSetsNothingUp() {
    daemon = builder().build();
    daemon.stop();
    daemon.run();
    assertThat(buses).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void stopEndsTheWaitForABus(boolean reconnect) {
    String absent = "unix:path=" + server.folder().resolve("absent");
    CompletableFuture<Void> run =
        run(
            builder()
                .bus(Bus.builder().address(absent).watchBind(!reconnect))
                .reconnect(reconnect)
                .stopTimeout(Duration.ofDays(1)));
    awaitDaemonIn(reconnect ? "take" : "start");
    daemon.stop();
    Await.result(run);
  }

  @Test
  void interruptStopsCleanlyAndKeepsTheFlag() {
    daemon = builder().build();
    var flag =
        threads.submit(
            () -> {
              daemon.run();
              return Thread.interrupted();
            });
    Await.result(client.whenNameOwned(NAME));
    CompletableFuture<Message> unfinished = call();
    IncomingCall call = Await.next(calls);

    threads.shutdownNow();

    awaitNoOwner();
    call.reply();
    Await.result(unfinished);
    assertThat(Await.result(flag)).isTrue();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void returnsWhenTheProgramDisconnects(boolean reconnect) {
    CompletableFuture<Void> run = start(builder().reconnect(reconnect));
    Await.next(buses).flushCloseUnref();
    Await.result(run);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void failedSetUpEndsTheDaemonAndClosesTheBus(boolean reconnect) {
    IOException cause = new IOException("no disk");
    daemon =
        builder()
            .reconnect(reconnect)
            .setUp(
                bus -> {
                  throw cause;
                })
            .build();
    assertThatThrownBy(daemon::run).isInstanceOf(BusException.class).hasCause(cause);
    assertThat(buses).singleElement().matches(bus -> !bus.isOpen());
  }

  @Test
  void endsAndThrowsThoughTheBusHangs() {
    IllegalArgumentException failure = new IllegalArgumentException("bad settings");
    daemon =
        builder()
            .stopTimeout(IDLE)
            .setUp(
                bus -> {
                  server.process().stop();
                  bus.emitSignal(
                      "/a", NAME, "Unread", "ay", new byte[32 << 20]); // Fills the socket.
                  throw failure;
                })
            .build();
    assertThatThrownBy(daemon::run).isSameAs(failure);
    assertThat(Await.next(buses).isOpen()).isFalse();
    assertThat(log.contains("by force")).isTrue();
  }

  @Test
  void setUpThatLosesItsBusRunsAgain() {
    CountDownLatch first = new CountDownLatch(1);
    var unused =
        run(
            builder()
                .reconnect(true)
                .setUp(
                    bus -> {
                      if (first.getCount() > 0) {
                        server.restart();
                        first.countDown();
                        bus.listNames();
                      }
                    }));
    Await.until("the bus has restarted", () -> first.getCount() == 0);
    try (Bus later = Bus.connect(server.address())) {
      Await.result(later.whenNameOwned(NAME));
    }
    assertThat(buses).hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void failsIfAnotherHasAName(boolean reconnect) {
    client.requestName(SECOND);
    assertFails(Errno.EEXIST, SECOND, builder().name(SECOND).reconnect(reconnect).build()::run);
    assertThat(client.nameOwner(NAME)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void answersItsCallsAndFailsWhenANameIsTakenAway(boolean reconnect) {
    CompletableFuture<Void> run =
        start(builder().name(SECOND, NameFlag.ALLOW_REPLACEMENT).reconnect(reconnect));
    Await.result(client.whenNameOwned(SECOND));
    CompletableFuture<Message> unfinished = call();
    IncomingCall call = Await.next(calls);

    client.requestName(SECOND, NameFlag.REPLACE_EXISTING);

    awaitNoOwner();
    call.reply();
    Await.result(unfinished);
    assertFails(Errno.EADDRINUSE, SECOND, () -> Await.result(run));
  }

  @Test
  void queuedNameMayComeAndGo() {
    client.requestName(SECOND);
    CompletableFuture<Void> run =
        start(builder().name(SECOND, NameFlag.QUEUE, NameFlag.ALLOW_REPLACEMENT));
    Await.until("it waits in line", () -> client.listQueuedOwners(SECOND).size() == 2);
    client.releaseName(SECOND);
    client.requestName(SECOND, NameFlag.REPLACE_EXISTING);
    client.releaseName(SECOND);

    assertStaysAlive(run);
    assertThat(client.nameOwner(SECOND)).isEqualTo(client.nameOwner(NAME));
  }

  @Test
  void failsWhenTheBusIsLostOrAbsent() {
    CompletableFuture<Void> run = start(builder());
    server.kill();
    assertFails(Errno.ECONNRESET, "lost its connection", () -> Await.result(run));
    assertThatThrownBy(builder().build()::run).isInstanceOf(BusException.class);
  }

  @Test
  void wrongSettingsAreNamed() {
    assertFails(Errno.EINVAL, "no bus", Daemon.builder()::build);
    assertFails(Errno.EINVAL, NAME, () -> builder().name(NAME));
    assertFails(Errno.EINVAL, "idle time", () -> builder().exitWhenIdle(Duration.ZERO));
    Daemon.Builder manual = builder().bus(Bus.builder().address(server.address()).manualDispatch());
    assertFails(Errno.EINVAL, "manualDispatch", manual.build()::run);
    assertFails(Errno.EINVAL, "manualDispatch", manual.reconnect(true).build()::run);
    Daemon.Builder unknown = builder().bus(Bus.builder().address("none:a=b")).reconnect(true);
    assertFails(Errno.EPROTONOSUPPORT, "none", unknown.build()::run);
  }

  @Test
  void unfinishedCallKeepsItAlive() {
    CompletableFuture<Void> run = start(held().exitWhenIdle(IDLE));
    CompletableFuture<Message> unfinished = call();
    IncomingCall call = Await.next(calls);
    Await.next(holds).close();

    assertStaysAlive(run);
    call.reply();

    Await.result(unfinished);
    Await.result(run);
  }

  @Test
  void trackWithPeersKeepsItAlive() {
    Bus peer = Bus.connect(server.address());
    List<Track> tracks = new ArrayList<>();
    CompletableFuture<Void> run =
        start(
            builder()
                .exitWhenIdle(IDLE)
                .setUp(bus -> tracks.add(Track.create(bus)))
                .setUp(bus -> tracks.get(0).addName(peer.uniqueName())));

    assertStaysAlive(run);
    peer.close();

    Await.result(run);
  }

  @Test
  void takesItsNameBackForAHoldThatALastCallMakes() {
    CompletableFuture<Void> run =
        start(
            held()
                .exitWhenIdle(IDLE)
                .setUp(
                    bus ->
                        bus.addObject(
                            "/hold",
                            call -> {
                              holds.add(bus.keepBusy());
                              call.reply("b", bus.nameOwner(NAME).isPresent());
                              return true;
                            })));

    assertThat(Await.result(callJustBeforeTheRelease("/hold")).reader().readBoolean()).isFalse();

    Await.result(client.whenNameOwned(NAME));
    assertStaysAlive(run);
    Await.next(holds).close();
    Await.result(run);
  }

  @Test
  void finishesASlowLastCallWithoutItsNameIfAnotherHasIt() {
    CompletableFuture<Void> run =
        start(
            held()
                .exitWhenIdle(IDLE)
                .stopTimeout(IDLE)
                .setUp(
                    bus ->
                        bus.addObject(
                            "/slow", call -> client.requestName(NAME) && calls.add(call))));
    CompletableFuture<Message> slow = callJustBeforeTheRelease("/slow");
    IncomingCall call = Await.next(calls);

    assertStaysAlive(run);
    call.reply();

    Await.result(slow);
    Await.result(run);
    assertThat(client.nameOwner(NAME)).contains(client.uniqueName());
  }

  @Test
  void runsOnKdbus() {
    try (EmbeddedBus kdbus = EmbeddedBus.start();
        Bus other = Bus.connect(kdbus.address())) {
      Daemon.Builder builder =
          builder()
              .bus(Bus.builder().address(kdbus.address()))
              .name(SECOND, NameFlag.ALLOW_REPLACEMENT);
      CompletableFuture<Void> run = run(builder);
      Await.result(other.whenNameOwned(SECOND));
      other.requestName(SECOND, NameFlag.REPLACE_EXISTING);
      assertFails(Errno.EADDRINUSE, SECOND, () -> Await.result(run));

      other.releaseName(SECOND);
      Await.result(run(builder.exitWhenIdle(IDLE)));
      assertThat(other.listNames()).doesNotContain(NAME, SECOND);
    }
  }

  /** Two gates among the callbacks keep a call queued from the idle check until the release. */
  private CompletableFuture<Message> callJustBeforeTheRelease(String path) {
    Executor callbacks = Await.next(buses).callbackExecutor();
    CompletableFuture<Void> beforeCheck = new CompletableFuture<>();
    CompletableFuture<Void> afterCheck = new CompletableFuture<>();
    callbacks.execute(beforeCheck::join);
    Await.next(holds).close();
    awaitDaemonIn("awaitWithinStopTimeout");
    callbacks.execute(afterCheck::join);
    CompletableFuture<Message> reply = client.callAsync(NAME, path, NAME, "Run");
    client.listNames(); // The bus has passed the call on.
    beforeCheck.complete(null);
    awaitNoOwner();
    afterCheck.complete(null);
    return reply;
  }

  private static void awaitDaemonIn(String method) {
    Await.until(
        "the daemon is in " + method,
        () ->
            Thread.getAllStackTraces().entrySet().stream()
                .filter(thread -> thread.getKey().getName().equals("sdbus4j-daemon"))
                .flatMap(thread -> Stream.of(thread.getValue()))
                .anyMatch(frame -> frame.getMethodName().equals(method)));
  }

  private Daemon.Builder builder() {
    return Daemon.builder()
        .bus(Bus.builder().address(server.address()))
        .name(NAME)
        .setUp(buses::add)
        .setUp(bus -> bus.addObject("/a", calls::add));
  }

  private Daemon.Builder held() {
    return builder().setUp(bus -> holds.add(bus.keepBusy()));
  }

  private CompletableFuture<Void> run(Daemon.Builder builder) {
    daemon = builder.build();
    return CompletableFuture.runAsync(daemon::run, threads);
  }

  private CompletableFuture<Void> start(Daemon.Builder builder) {
    CompletableFuture<Void> run = run(builder);
    Await.result(CompletableFuture.anyOf(run, client.whenNameOwned(NAME)));
    return run;
  }

  private CompletableFuture<Message> call() {
    return client.callAsync(NAME, "/a", NAME, "Run");
  }

  private void awaitNoOwner() {
    Await.until("the name is free", () -> client.nameOwner(NAME).isEmpty());
  }

  private void assertStaysAlive(CompletableFuture<Void> run) {
    List<Optional<String>> owners =
        client.nameOwnerChanges(NAME).take(IDLE.multipliedBy(5)).collectList().block();
    assertThat(owners).doesNotContain(Optional.empty());
    assertThat(client.nameOwner(NAME)).isPresent();
    assertThat(run).isNotDone();
  }

  private static void assertFails(int errno, String text, ThrowingCallable action) {
    assertThatThrownBy(action)
        .hasMessageContaining(text)
        .isInstanceOfSatisfying(BusException.class, e -> assertThat(e.errno()).isEqualTo(errno));
  }
}
