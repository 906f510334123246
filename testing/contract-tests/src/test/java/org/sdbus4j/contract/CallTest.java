package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.contract.Example.DRIVER;
import static org.sdbus4j.contract.Example.DRIVER_PATH;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.TICKS;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.awaitCollected;
import static org.sdbus4j.contract.Example.busId;
import static org.sdbus4j.contract.Example.echo;
import static org.sdbus4j.contract.Example.holdCalls;
import static org.sdbus4j.contract.Example.inThread;
import static org.sdbus4j.contract.Example.isOwned;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.Example.method;
import static org.sdbus4j.contract.Example.number;
import static org.sdbus4j.contract.Example.peerMethod;
import static org.sdbus4j.contract.Example.serve;
import static org.sdbus4j.contract.Example.serveEcho;
import static org.sdbus4j.contract.Example.supplyInThread;
import static org.sdbus4j.contract.Example.text;
import static org.sdbus4j.contract.Example.tick;
import static org.sdbus4j.contract.Example.upTo;

import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.UnaryOperator;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CPeer;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.TestBus;

@ExtendWith(BusExtension.class)
@Tag("jdk-sockets")
class CallTest {
  private static final Duration SHORT = Duration.ofMillis(50);

  @Test
  void replyCarriesTheArgumentsAndNamesItsSender(Bus bus, Bus service) {
    serveEcho(service);
    service.requestName(NAME);
    Message reply = bus.call(NAME, PATH, INTERFACE, "Echo", "sias", "hi", 3, List.of("a"));
    assertThat(reply.type()).isEqualTo(MessageType.METHOD_RETURN);
    assertThat(reply.sender()).isEqualTo(service.uniqueName());
    assertThat(reply.destination()).isEqualTo(bus.uniqueName());
    assertThat(reply.signature()).isEqualTo("sias");
    assertThat(reply.body()).isEqualTo(Variant.parse("('hi', 3, ['a'])"));
    assertThat(List.of(text(reply), text(reply))).containsOnly("hi");
    assertThat(bus.call(NAME, PATH, INTERFACE, "Echo").body()).isEqualTo(Variant.parse("()"));
  }

  @Test
  void messagesLargerThanEveryQueueCrossInBothDirectionsAtOnce(TestBus buses) {
    UnaryOperator<BusBuilder> tight = b -> b.readQueueLimit(1024).writeQueueLimit(1024);
    Bus left = buses.connect(tight);
    Bus right = buses.connect(tight);
    serveEcho(left);
    serveEcho(right);
    byte[] blob = new byte[5 << 20];
    new Random(1).nextBytes(blob);
    Future<Message> there = left.callAsync(right.uniqueName(), PATH, INTERFACE, "Echo", "ay", blob);
    Message back = right.call(left.uniqueName(), PATH, INTERFACE, "Echo", "ay", blob);
    assertThat(Arrays.mismatch(back.reader().readBytes(), blob)).isEqualTo(-1);
    assertThat(Arrays.mismatch(Await.result(there).reader().readBytes(), blob)).isEqualTo(-1);
  }

  @Test
  void repliesOutOfOrderFindTheirCalls(Bus bus, Bus service) {
    BlockingQueue<IncomingCall> held = holdCalls(service);
    Message.Builder call = method(service.uniqueName(), "Echo");
    List<CompletableFuture<Message>> replies =
        upTo(100).stream().map(i -> bus.callAsync(call.arguments("i", i).build())).toList();
    Await.until("all calls have arrived", () -> held.size() == 100);
    List<IncomingCall> calls = new ArrayList<>(held);
    Collections.shuffle(calls, new Random(1));
    calls.forEach(each -> each.reply(each.message().body()));
    assertThat(replies.stream().map(reply -> number(Await.result(reply)))).isEqualTo(upTo(100));
  }

  @Test
  void eightThreadsGetTheirOwnRepliesAndSendRisingSerials(TestBus buses, Bus bus, Bus service) {
    List<Long> cookies = Collections.synchronizedList(new ArrayList<>());
    serve(
        service,
        call -> {
          cookies.add(call.message().cookie());
          call.reply(call.message().body());
        });
    service.addMatch(TICKS, signal -> cookies.add(signal.cookie()));
    String name = service.uniqueName();
    List<Future<?>> threads = new ArrayList<>();
    for (int t = 0; t < 8; t++) {
      String mine = "thread " + t + "x".repeat(t * 2000);
      Message async = method(name, "Echo").arguments("s", mine).build();
      threads.add(
          inThread(
              () -> {
                for (int i = 0; i < 100; i++) {
                  Future<Message> reply = bus.callAsync(async);
                  tick(bus, i);
                  assertThat(echo(bus, name, mine + i)).isEqualTo(mine + i);
                  assertThat(text(Await.result(reply))).isEqualTo(mine);
                }
              }));
    }
    threads.forEach(Await::result);
    assertThat(cookies).hasSize(2400).doesNotHaveDuplicates();
    // On kdbus a blocking call sends and waits in one system call, which no lock can be held over.
    if (buses.address().startsWith("unix:")) {
      assertThat(cookies).isSorted();
    }
  }

  @ParameterizedTest
  @CsvSource({"false,false", "false,true", "true,false", "true,true"})
  void shortTimeoutPassesWhileALongCallWaits(
      boolean longIsAsync, boolean shortIsAsync, Bus bus, Bus service) {
    BlockingQueue<IncomingCall> held = holdCalls(service);
    Message call = method(service.uniqueName(), "Wait").build();
    Future<Message> slow = longIsAsync ? bus.callAsync(call) : supplyInThread(() -> bus.call(call));
    IncomingCall first = Await.next(held);

    long start = System.nanoTime();
    Future<Message> quick =
        shortIsAsync ? bus.callAsync(call, SHORT) : supplyInThread(() -> bus.call(call, SHORT));
    BusException error = assertError(ErrorNames.TIMEOUT, () -> Await.result(quick));
    assertThat(Duration.ofNanos(System.nanoTime() - start)).isBetween(SHORT, Duration.ofSeconds(5));
    assertThat(error.errno()).isEqualTo(Errno.ETIMEDOUT);
    assertThat(error).hasMessageContaining("Wait");

    Await.next(held).reply("s", "too late");
    first.reply("s", "in time");
    assertThat(text(Await.result(slow))).isEqualTo("in time");
  }

  @Test
  void asyncCallTimesOutWhileALongBlockingCallReads(Bus bus, Bus service) {
    BlockingQueue<IncomingCall> held = holdCalls(service);
    Message call = method(service.uniqueName(), "Wait").build();
    CompletableFuture<Message> quick = bus.callAsync(call, SHORT);
    Future<?> rescue =
        inThread(
            () -> {
              assertError(ErrorNames.TIMEOUT, () -> Await.result(quick));
              Await.next(held);
              Await.next(held).reply("s", "rescued");
            });
    assertThat(text(bus.call(call))).isEqualTo("rescued");
    Await.result(rescue);
  }

  @Test
  void callsThatGiveNoTimeoutUseTheBuilders(TestBus buses, Bus service) {
    holdCalls(service);
    Bus bus = buses.connect(builder -> builder.callTimeout(Duration.ofMillis(600)));
    Message call = method(service.uniqueName(), "Wait").build();
    Future<Message> async = bus.callAsync(call);
    assertError(ErrorNames.TIMEOUT, () -> Await.result(supplyInThread(() -> bus.call(call))));
    assertError(ErrorNames.TIMEOUT, () -> Await.result(async));
  }

  @Test
  void timeoutBeyondTheClocksRangeMeansWaiting(Bus bus, Bus service) {
    serveEcho(service);
    Message call = method(service.uniqueName(), "Echo").arguments("s", "hi").build();
    Duration ages = Duration.ofSeconds(Long.MAX_VALUE);
    assertThat(text(bus.call(call, ages))).isEqualTo("hi");
    assertThat(text(Await.result(bus.callAsync(call, ages)))).isEqualTo("hi");
  }

  @Test
  void cancelledCallIgnoresItsReplyAndIsNotRetained(Bus bus, Bus service) {
    BlockingQueue<IncomingCall> held = holdCalls(service);
    CompletableFuture<Message> future = bus.callAsync(method(service.uniqueName(), "Wait").build());
    assertThat(future.cancel(false)).isTrue();
    assertThat(future).isCancelled();
    WeakReference<?> reference = new WeakReference<>(future);
    future = null;
    awaitCollected(reference);
    Await.next(held).reply("s", "unwanted");
    Future<Message> next = bus.callAsync(method(service.uniqueName(), "Wait").build());
    Await.next(held).reply("s", "wanted");
    assertThat(text(Await.result(next))).isEqualTo("wanted");
  }

  @Test
  void interruptEndsACallAndSparesTheConnection(Bus bus, Bus service) {
    Thread caller = Thread.currentThread();
    serve(service, call -> caller.interrupt());
    assertErrno(Errno.EINTR, () -> bus.call(method(service.uniqueName(), "Wait").build()));
    assertThat(Thread.interrupted()).isTrue();
    assertThat(busId(bus)).isEqualTo(busId(service));
  }

  @Test
  void callFailsAtOnceWhenItsServiceLeaves(Bus bus, Bus service) {
    serve(service, call -> service.disconnect());
    assertError(ErrorNames.NO_REPLY, () -> echo(bus, service.uniqueName(), "hi"));
  }

  @Test
  void callToNobodyIsServiceUnknown(Bus bus) {
    assertThat(assertError(ErrorNames.SERVICE_UNKNOWN, () -> echo(bus, NAME, "hi")).errno())
        .isEqualTo(Errno.EHOSTUNREACH);
    assertError(
        ErrorNames.SERVICE_UNKNOWN,
        () -> Await.result(bus.callAsync(NAME, PATH, INTERFACE, "Any")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"org.example.Nobody", ":1.999999"})
  void callThatMayStartNothingFindsNoOwner(String name, Bus bus) {
    Message modest = method(name, "Echo").flags(MessageFlag.NO_AUTO_START).build();
    assertError(ErrorNames.NAME_HAS_NO_OWNER, () -> bus.call(modest));
  }

  @Test
  void flagsReachAnSdBusService(TestBus buses, Bus bus) {
    buses.startPeer();
    BlockingQueue<Message> seen = listen(bus, MatchRule.parse("member='Called'"));
    bus.call(peerMethod("Flags").build());
    bus.send(peerMethod("Flags").flags(MessageFlag.NO_REPLY).build());
    bus.call(peerMethod("Flags").flags(MessageFlag.NO_AUTO_START).build());
    Await.result(
        bus.callAsync(
            peerMethod("Flags").flags(MessageFlag.ALLOW_INTERACTIVE_AUTHORIZATION).build()));
    assertThat(upTo(4).stream().map(i -> Await.next(seen).body().toString()))
        .containsExactly(
            "(true, true, false)",
            "(false, true, false)",
            "(true, false, false)",
            "(true, true, true)");
  }

  @Test
  void waitingForACallThatWantsNoReplyIsRefused(Bus bus) {
    Message call = method(NAME, "Any").flags(MessageFlag.NO_REPLY).build();
    assertErrno(Errno.EINVAL, () -> bus.call(call));
  }

  @Test
  void callStartsItsServiceUnlessToldNotTo(TestBus buses) {
    buses
        .running()
        .addService(CPeer.NAME, CPeer.command(buses.running().classicAddress(), "serve"));
    Bus bus = buses.connect();
    assertThat(bus.listActivatableNames()).contains(CPeer.NAME);
    Message.Builder call = peerMethod("Echo").arguments("s", "awake");
    Message starting = call.build();

    assertError(
        ErrorNames.NAME_HAS_NO_OWNER,
        () -> bus.call(call.flags(MessageFlag.NO_AUTO_START).build()));
    assertThat(isOwned(bus, CPeer.NAME)).isFalse();
    assertThat(text(bus.call(starting))).isEqualTo("awake");
    assertThat(isOwned(bus, CPeer.NAME)).isTrue();
  }

  @Test
  void activatedJavaServiceAnswersTheCallThatStartedIt(TestBus buses) {
    buses.running().addService(NAME, Command.java(Activated.class));
    Bus bus = buses.connect();
    assertThat(bus.listActivatableNames()).contains(NAME);
    Message modest = method(NAME, "Echo").flags(MessageFlag.NO_AUTO_START).build();
    assertError(ErrorNames.NAME_HAS_NO_OWNER, () -> bus.call(modest));
    assertThat(isOwned(bus, NAME)).isFalse();
    assertThat(echo(bus, NAME, "awake")).isEqualTo("awake");
  }

  static final class Activated {
    public static void main(String[] arguments) {
      try (Bus bus = Bus.defaultBus()) {
        serveEcho(bus);
        bus.requestName(NAME);
        bus.awaitClosed();
      }
    }
  }

  @Test
  void blockingCallToOnesOwnConnectionIsAnsweredOrEloop(Bus bus, Bus sender) {
    serveEcho(bus);
    bus.requestName(NAME);
    for (String self : List.of(bus.uniqueName(), NAME)) {
      assertThat(echo(bus, self, "me")).isEqualTo("me");

      CompletableFuture<String> blocking =
          CompletableFuture.supplyAsync(() -> echo(bus, self, "me"), bus.callbackExecutor());
      assertErrno(Errno.ELOOP, () -> Await.result(blocking));
      CompletableFuture<Message> joining =
          CompletableFuture.supplyAsync(
              () -> Await.result(bus.callAsync(self, PATH, INTERFACE, "Echo")),
              bus.callbackExecutor());
      assertErrno(Errno.ELOOP, () -> Await.result(joining));
    }
    assertThat(echo(sender, NAME, "still here")).isEqualTo("still here");
  }

  @Test
  void callbackThatWaitsForItsOwnConnectionThroughAllOfGetsATimeout(TestBus buses, Bus sender) {
    Bus bus = buses.connect(builder -> builder.callTimeout(Duration.ofMillis(100)));
    serveEcho(bus);
    String self = bus.uniqueName();
    CompletableFuture<Void> waiting =
        CompletableFuture.runAsync(
            () -> CompletableFuture.allOf(bus.callAsync(self, PATH, INTERFACE, "Echo")).join(),
            bus.callbackExecutor());
    assertErrno(Errno.ETIMEDOUT, () -> Await.result(waiting));
    assertThat(echo(sender, self, "still here")).isEqualTo("still here");
  }

  @Test
  void blockingCallToOnesOwnIdleConnectionIsAnswered(Bus bus) {
    assertError(
        ErrorNames.UNKNOWN_OBJECT,
        () -> Await.result(supplyInThread(() -> echo(bus, bus.uniqueName(), "me"))));
  }

  @ParameterizedTest
  @ValueSource(strings = {"nul\0inside", "high\uD800", "\uDC00low", "swapped\uDC00\uD800"})
  void textThatCannotTravelIsRefusedAndTheConnectionStaysUp(String bad, Bus bus, Bus service) {
    serveEcho(service);
    String name = service.uniqueName();
    List<ThrowingCallable> attempts =
        List.of(
            () -> echo(bus, name, bad),
            () -> Await.result(bus.callAsync(name, PATH, INTERFACE, "Echo", "as", List.of(bad))),
            () -> bus.emitSignal(PATH, INTERFACE, "Tick", "a{si}", Map.of(bad, 1)),
            () -> bus.emitSignal(PATH, INTERFACE, "Tick", "v", Variant.of("s", bad)),
            () -> bus.call(name, "/" + bad, INTERFACE, "Echo"),
            () -> bus.call(name, PATH, INTERFACE, bad),
            () -> bus.call("org." + bad, PATH, INTERFACE, "Echo"),
            () -> bus.requestName("org." + bad),
            () -> bus.addMatch(TICKS.withArg(0, bad), message -> {}));
    attempts.forEach(CallTest::assertRefused);
    assertThat(echo(bus, name, "fine \uD83D\uDE00")).isEqualTo("fine \uD83D\uDE00");
  }

  @Test
  void messageThatWouldEndTheConnectionIsRefused(Bus bus, Bus service) {
    serveEcho(service);
    List<ThrowingCallable> attempts =
        List.of(
            () -> bus.emitSignal(DRIVER_PATH + "/Local", INTERFACE, "Tick"),
            () -> bus.emitSignal(PATH, DRIVER + ".Local", "Disconnected"),
            () -> bus.emitSignal(PATH + "/", INTERFACE, "Tick"),
            () -> bus.emitSignal(PATH, "undotted", "Tick"),
            () -> bus.emitSignal(PATH, INTERFACE, "T".repeat(256)),
            () -> bus.emitSignal(PATH, INTERFACE, "Tick", "s", 1),
            () -> bus.emitSignal(PATH, INTERFACE, "Tick", "ss", "one"),
            () -> bus.emitSignal(PATH, INTERFACE, "Tick", "s", "one", "two"),
            () -> bus.emitSignal(PATH, INTERFACE, "Tick", "ms", Optional.of("maybe")),
            () -> bus.emitSignal(PATH, INTERFACE, "Tick", "v", Variant.parse("@ms nothing")),
            () -> bus.emitSignal(PATH, INTERFACE, "Tick", "v", Variant.parse("()")),
            () -> bus.emitSignal(PATH, INTERFACE, "Tick", "v", Variant.parse("{1, 2}")),
            () -> bus.emitSignal(PATH, INTERFACE, "Tick", "v", Variant.parse("signature '()'")),
            () ->
                bus.emitSignal(
                    PATH,
                    INTERFACE,
                    "Tick",
                    "v",
                    Variant.parse("<".repeat(70) + 1 + ">".repeat(70))),
            () -> bus.emitSignal(PATH, INTERFACE, "Tick", "a".repeat(33) + "i", List.of()));
    attempts.forEach(CallTest::assertRefused);
    assertThat(echo(bus, service.uniqueName(), "up")).isEqualTo("up");
  }

  private static void assertRefused(ThrowingCallable attempt) {
    assertThatThrownBy(attempt)
        .satisfiesAnyOf(
            error -> assertThat(error).isInstanceOf(ValueException.class),
            error -> assertThat(error).hasFieldOrPropertyWithValue("errno", Errno.EINVAL));
  }
}
