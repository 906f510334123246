package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusKind;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.ClassicSocket;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.RunningBus;

/** Orders of events in which a thread could be left waiting, each forced step by step. */
@Tag("jdk-sockets")
class WakeUpTest {
  private static final String INTERFACE = "org.example.Wake1";

  private final BlockingQueue<IncomingCall> unanswered = new LinkedBlockingQueue<>();
  private RunningBus daemon;
  private Bus service;
  private Bus bus;

  @BeforeEach
  void connect() {
    daemon = BusKind.selected().start();
    service = Bus.connect(daemon.address());
    service.addObject("/silent", unanswered::add).setFloating(true);
    service
        .addObject(
            "/echo",
            call -> {
              call.reply(call.message().body());
              return true;
            })
        .setFloating(true);
    bus =
        Bus.builder()
            .address(daemon.address())
            .callTimeout(Duration.ofMinutes(1))
            .readQueueLimit(10_000)
            .connect();
    daemon.introduce(service);
    daemon.introduce(bus);
  }

  @AfterEach
  void disconnect() {
    daemon.close();
    bus.close();
    service.close();
  }

  @Test
  void anInterruptThatACallbackLeavesBehindSparesTheNext() {
    CompletableFuture<Message> reply = new CompletableFuture<>();
    bus.callbackExecutor()
        .execute(
            () -> {
              bus.callbackExecutor().execute(() -> Thread.currentThread().interrupt());
              var unused = reply.completeAsync(() -> call("/echo"), bus.callbackExecutor());
            });
    assertThat(Await.result(reply).reader().readString()).isEqualTo("ping");
  }

  @Test
  void aSteadySupplyOfTasksDoesNotStarveReading() {
    CompletableFuture<Message> signal = new CompletableFuture<>();
    bus.addMatch(MatchRule.parse("member='Tick'"), signal::complete).setFloating(true);
    AtomicBoolean emitted = new AtomicBoolean();
    bus.callbackExecutor()
        .execute(
            new Runnable() {
              @Override
              public void run() {
                if (!emitted.getAndSet(true)) {
                  service.emitSignal("/", INTERFACE, "Tick");
                }
                if (!signal.isDone()) {
                  CompletableFuture.runAsync(() -> bus.callbackExecutor().execute(this)).join();
                }
              }
            });
    assertThat(Await.result(signal).member()).isEqualTo("Tick");
  }

  @Test
  void aCallbackThatJoinsItsOwnCallAfterItHasArrivedGetsEloop() {
    Supplier<Throwable> joinLate =
        () -> {
          CompletableFuture<Message> own = bus.callAsync(bus.uniqueName(), "/", INTERFACE, "Ping");
          call("/echo");
          return assertThrows(CompletionException.class, own::join).getCause();
        };
    assertThat(Await.result(inCallback(joinLate)))
        .isInstanceOfSatisfying(
            BusException.class, e -> assertThat(e.errno()).isEqualTo(Errno.ELOOP));
  }

  @Test
  void aCallbackMayJoinComposedCalls() {
    Supplier<String> chain =
        () ->
            echo("a")
                .thenCompose(text -> echo(text + "b").thenCompose(more -> echo(more + "c")))
                .thenCompose(text -> echo(text + "d"))
                .thenApply(text -> text + "e")
                .join();
    assertThat(Await.result(inCallback(chain))).isEqualTo("abcde");
  }

  @Test
  void aCallbackParkedBehindAnotherReaderGetsItsReplyThoughRepliesFilledTheQueue() {
    // With no match, a caller on kdbus would wait inside its send and leave the reading to others.
    bus.addMatch(MatchRule.parse("member='Never'"), signal -> {}).setFloating(true);
    Thread reader = new Thread(new FutureTask<>(() -> call("/silent")));
    reader.start();
    Await.next(unanswered);
    Thread dispatcher = Await.result(inCallback(Thread::currentThread));
    CompletableFuture<Message> waiting = inCallback(() -> call("/silent"));
    IncomingCall held = Await.next(unanswered);
    Await.until("the callback parks", () -> dispatcher.getState() == Thread.State.TIMED_WAITING);

    CompletableFuture<String> large = echo("x".repeat(20_000));

    bus.call(service.uniqueName(), "/echo", INTERFACE, "Ping");
    held.reply("s", "behind it");

    assertThat(Await.result(waiting).reader().readString()).isEqualTo("behind it");
    assertThat(Await.result(large)).hasSize(20_000);
  }

  @Test
  @ClassicSocket
  void aFlushingCloseWaitsForAFlushThatAnotherThreadBegan() throws InterruptedException {
    BlockingQueue<Message> signals = new LinkedBlockingQueue<>();
    service.addMatch(MatchRule.parse("member='Last'"), signals::add).setFloating(true);
    Child process = ((PrivateBus) daemon).process();
    process.stop();
    Thread first = new Thread(bus.ref()::flushCloseUnref);
    Thread second = new Thread(bus.ref()::flushCloseUnref);
    try {
      bus.emitSignal("/", INTERFACE, "Last", "ay", (Object) new byte[1 << 20]);
      Example.overfillSocket(bus);
      first.start();
      Await.until("the first close has begun", () -> !bus.isOpen());
      second.start();
      Await.until("the second close waits or ends", () -> !second.isAlive() || isWaiting(second));
      assertThat(second.isAlive()).isTrue();
    } finally {
      process.resume();
    }
    assertThat(Await.next(signals).member()).isEqualTo("Last");
    TimeUnit.SECONDS.timedJoin(second, Await.PATIENCE.toSeconds());
    assertThat(second.isAlive()).isFalse();
  }

  /** A thread's state would not do: the waiter that reads for all counts as running. */
  private static boolean isWaiting(Thread thread) {
    return Arrays.stream(thread.getStackTrace())
        .anyMatch(frame -> frame.getMethodName().equals("waitUntil"));
  }

  private Message call(String path) {
    return bus.call(service.uniqueName(), path, INTERFACE, "Ping", "s", "ping");
  }

  private CompletableFuture<String> echo(String text) {
    return bus.callAsync(service.uniqueName(), "/echo", INTERFACE, "Ping", "s", text)
        .thenApply(reply -> reply.reader().readString());
  }

  private <T> CompletableFuture<T> inCallback(Supplier<T> body) {
    return CompletableFuture.supplyAsync(body, bus.callbackExecutor());
  }
}
