package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.awaitCopies;
import static org.sdbus4j.contract.Example.awaitGone;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.typed.Steps.MANAGER;
import static org.sdbus4j.contract.typed.Steps.PROPERTIES;
import static org.sdbus4j.contract.typed.Steps.busctl;
import static org.sdbus4j.contract.typed.Steps.managedObjects;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusError;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.ExportOptions;
import org.sdbus4j.Guard;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.Slot;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.TestBus;

@ExtendWith(BusExtension.class)
class AsyncGuardTest {
  private static final String NOT_YOU = "org.example.Error.NotYou";

  @BusInterface(INTERFACE)
  interface Safe {
    void open(String who);

    void knock(String who);

    void deposit(UnixFd valuables);
  }

  @BusError(NOT_YOU)
  static final class NotYouException extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private record Question(Guard.Request request, CompletableFuture<Boolean> answer) {}

  private final BlockingQueue<Question> questions = new LinkedBlockingQueue<>();
  private final BlockingQueue<String> served = new LinkedBlockingQueue<>();
  private final Guard slow =
      Guard.async(
          request -> {
            Question question = new Question(request, new CompletableFuture<>());
            questions.add(question);
            return question.answer;
          });
  private final Safe safe =
      new Safe() {
        @Override
        public void open(String who) {
          served.add("open " + who);
        }

        @Override
        public void knock(String who) {
          served.add("knock " + who);
        }

        @Override
        public void deposit(UnixFd valuables) {
          try (valuables) {
            served.add("deposit " + valuables.isOpen());
          }
        }
      };

  private TestBus buses;
  private Bus service;
  private Bus client;

  @BeforeEach
  void start(TestBus buses) {
    this.buses = buses;
    service = buses.connect(builder -> builder.unfinishedCallLimit(5, 64 << 20));
    service.requestName(NAME);
    client = buses.connect();
  }

  private Slot export(Guard guard) {
    return service.export(PATH, Safe.class, safe, guard).setFloating(true);
  }

  private static CompletableFuture<Message> call(Bus caller, String member, String who) {
    return caller.callAsync(NAME, PATH, INTERFACE, member, "s", who);
  }

  private static void send(Bus caller, String member, String who) {
    caller.send(
        Message.methodCall(NAME, PATH, INTERFACE, member)
            .arguments("s", who)
            .flags(MessageFlag.NO_REPLY)
            .build());
  }

  private void answer(boolean allowed) {
    Await.next(questions).answer.complete(allowed);
  }

  private static String outcome(CompletableFuture<?> call) {
    return Await.result(
        call.handle(
            (reply, error) ->
                error == null
                    ? "ok"
                    : ((BusException) (error instanceof BusException ? error : error.getCause()))
                        .errorName()));
  }

  private void leave(Bus caller) {
    String name = caller.uniqueName();
    catchUp(caller, service);
    caller.disconnect();
    awaitGone(client, name);
    catchUp(client, service);
    catchUp(client, service);
  }

  @Test
  void othersAndPingAreServedWhileTheCallersOwnCallsWaitInOrder() {
    export(slow.except("Knock"));
    CompletableFuture<Message> first = call(client, "Open", "1");
    CompletableFuture<Message> second = call(client, "Knock", "2");
    CompletableFuture<Message> third = call(client, "Open", "3");
    CompletableFuture<Message> fourth = call(client, "Knock", "4");
    catchUp(client, service);
    Await.result(call(buses.connect(), "Knock", "other"));
    assertThat(served).containsExactly("knock other");
    assertThat(questions).hasSize(1);

    answer(true);
    answer(false);

    assertThat(Stream.of(first, second, third, fourth).map(AsyncGuardTest::outcome))
        .containsExactly("ok", "ok", ErrorNames.ACCESS_DENIED, "ok");
    assertThat(served).containsExactly("knock other", "open 1", "knock 2", "knock 4");
  }

  @Test
  void busctlWaitsForTheAnswerAndItsCredentialsAreThere() {
    export(slow);
    Child caller = buses.start(busctl(buses, "call", NAME, PATH, INTERFACE, "Open", "s", "c"));
    Question question = Await.next(questions);
    assertThat(question.request.credentials().uid()).isPresent();
    assertThat(caller.isAlive()).isTrue();
    question.answer.complete(true);
    assertThat(Await.next(served)).isEqualTo("open c");
  }

  @Test
  void anythingButTrueRefuses() {
    CompletableFuture<Boolean> cancelled = new CompletableFuture<>();
    cancelled.cancel(false);
    List<Guard> guards =
        List.of(
            Guard.async(request -> null),
            Guard.async(request -> cancelled),
            Guard.async(request -> CompletableFuture.completedFuture(null)),
            Guard.async(request -> CompletableFuture.failedFuture(new IOException("secret"))),
            Guard.async(request -> CompletableFuture.supplyAsync(() -> List.<Boolean>of().get(0))),
            Guard.async(request -> List.<CompletableFuture<Boolean>>of().get(0)),
            request -> slow.allows(request));
    try (CapturedLog log = new CapturedLog()) {
      for (Guard guard : guards) {
        try (Slot slot = export(guard)) {
          assertThat(outcome(call(client, "Open", ""))).isEqualTo(ErrorNames.ACCESS_DENIED);
        }
      }
      assertThat(log.thrown()).hasSize(guards.size());
    }
    assertThat(served).isEmpty();
  }

  @Test
  void refusesWithAnErrorOfItsOwn() {
    export(slow);
    for (Exception error : List.of(new BusException(NOT_YOU, "no"), new NotYouException())) {
      CompletableFuture<Message> call = call(client, "Open", "");
      Await.next(questions).answer.completeExceptionally(error);
      assertThat(outcome(call)).isEqualTo(NOT_YOU);
    }
    assertThat(served).isEmpty();
  }

  @Test
  void combinesWithOtherGuardsWhichStillRunAsCallbacks() {
    Guard yes = Guard.async(request -> CompletableFuture.supplyAsync(() -> true));
    Guard no = Guard.async(request -> CompletableFuture.supplyAsync(() -> false));
    Guard named =
        Guard.async(
            request ->
                CompletableFuture.supplyAsync(
                    () -> {
                      throw new NotYouException();
                    }));
    Guard inCallback = request -> IncomingCall.current().message().cookie() > 0;
    Guard never = request -> false;
    Guard throwing =
        request -> {
          throw new BusException(NOT_YOU, "a plain guard has no error of its own");
        };
    String denied = ErrorNames.ACCESS_DENIED;
    List<Map.Entry<Guard, String>> table =
        List.of(
            Map.entry(yes.and(inCallback), "ok"),
            Map.entry(yes.and(never), denied),
            Map.entry(yes.and(no), denied),
            Map.entry(yes.and(named), NOT_YOU),
            Map.entry(yes.and(throwing), denied),
            Map.entry(never.and(slow), denied),
            Map.entry(inCallback.or(slow), "ok"),
            Map.entry(never.or(yes), "ok"),
            Map.entry(no.or(inCallback), "ok"),
            Map.entry(named.or(yes), "ok"),
            Map.entry(named.or(no), NOT_YOU),
            Map.entry(no.or(named), NOT_YOU),
            Map.entry(throwing.or(yes), denied),
            Map.entry(slow.except("Open"), "ok"),
            Map.entry(no.except("Knock").exceptReads(), denied));
    for (Map.Entry<Guard, String> row : table) {
      try (Slot slot = export(row.getKey())) {
        assertThat(outcome(call(client, "Open", "")))
            .as("row %d", table.indexOf(row))
            .isEqualTo(row.getValue());
      }
    }
    assertThat(questions).isEmpty();
  }

  @Test
  void coversProperties() {
    Gauge.Service gauge = new Gauge.Service(7);
    Guard levelOnly =
        Guard.async(
            request ->
                CompletableFuture.supplyAsync(
                    () ->
                        request.member().equals("Level") && request.action() == Guard.Action.READ));
    Slot slot = service.export(PATH, Gauge.class, gauge, levelOnly).setFloating(true);
    Gauge remote = client.proxy(Gauge.class, NAME, PATH);

    assertThat(remote.level()).isEqualTo(7);
    assertError(ErrorNames.ACCESS_DENIED, remote::model);
    assertError(ErrorNames.ACCESS_DENIED, () -> remote.level(8));
    assertThat(client.call(NAME, PATH, PROPERTIES, "GetAll", "s", "").body().toString())
        .contains("Level")
        .doesNotContain("Model");
    assertThat(managedObjects(client, "/").toString()).contains("Level").doesNotContain("Model");

    slot.close();
    service.export(PATH, Gauge.class, gauge, slow.exceptReads()).setFloating(true);
    assertThat(remote.model()).isEqualTo("G-1");
    CompletableFuture<Message> write =
        client.callAsync(
            NAME, PATH, PROPERTIES, "Set", "ssv", Gauge.BUS_NAME, "Level", Variant.of("i", 9));
    answer(true);
    assertThat(outcome(write)).isEqualTo("ok");
    assertThat(gauge.level()).isEqualTo(9);
  }

  @Test
  void getAllFailsWithTheGuardsErrorIfNothingMayBeRead() {
    Guard named = Guard.async(request -> CompletableFuture.failedFuture(new NotYouException()));
    service.export(PATH, Gauge.class, new Gauge.Service(7), named).setFloating(true);
    assertError(NOT_YOU, () -> client.call(NAME, PATH, PROPERTIES, "GetAll", "s", ""));
  }

  @Test
  void listOfObjectsIsOfTheTimeAfterTheWait() {
    CompletableFuture<Boolean> allowed = new CompletableFuture<>();
    Guard guard = Guard.async(request -> allowed);
    Slot old = service.export("/old", Gauge.class, new Gauge.Service(111), guard);
    service.export("/kept", Gauge.class, new Gauge.Service(222), guard).setFloating(true);
    CompletableFuture<Message> list = client.callAsync(NAME, "/", MANAGER, "GetManagedObjects");
    catchUp(client, service);
    old.close();
    service.export("/new", Gauge.class, new Gauge.Service(333), slow).setFloating(true);
    allowed.complete(true);

    assertThat(Await.result(list).body().toString())
        .contains("/kept", "222", "/new")
        .doesNotContain("/old", "333");
  }

  @Test
  void objectThatWentDuringTheWaitIsNotCalled() {
    Slot slot = export(slow);
    CompletableFuture<Message> call = call(client, "Open", "");
    Question question = Await.next(questions);
    slot.close();
    question.answer.complete(true);
    assertThat(outcome(call)).isEqualTo(ErrorNames.UNKNOWN_OBJECT);

    Map<String, Safe> safes = new ConcurrentHashMap<>(Map.of(PATH, safe));
    service.exportSubtree("/org", Safe.class, safes::get, slow).setFloating(true);
    call = call(client, "Open", "");
    question = Await.next(questions);
    safes.clear();
    question.answer.complete(true);
    assertThat(outcome(call)).isEqualTo(ErrorNames.UNKNOWN_OBJECT);
    assertThat(served).isEmpty();
  }

  @Test
  void waitingCallsCountAsUnfinishedAndThoseThatWereTakenAreServed() {
    export(slow.except("Knock"));
    List<CompletableFuture<Message>> taken = new ArrayList<>(List.of(call(client, "Open", "")));
    for (int i = 0; i < 4; i++) {
      taken.add(call(client, "Open", ""));
    }
    assertThat(outcome(call(client, "Knock", ""))).isEqualTo(ErrorNames.LIMITS_EXCEEDED);
    assertThat(outcome(call(buses.connect(), "Knock", ""))).isEqualTo("ok");
    assertThat(service.idleTime()).isZero();

    taken.forEach(unused -> answer(true));
    assertThat(taken.stream().map(AsyncGuardTest::outcome)).containsOnly("ok");
    assertThat(outcome(call(client, "Knock", ""))).isEqualTo("ok");
    Await.until("the service is idle", () -> !service.idleTime().isZero());
  }

  @Test
  void callIsDroppedWhenItsCallerLeavesAndTheGuardIsTold() {
    CompletableFuture<Void> told = new CompletableFuture<>();
    Guard watching =
        request -> {
          var unused = IncomingCall.current().whenCallerGone().thenAccept(told::complete);
          return true;
        };
    export(watching.and(slow).except("Knock"));
    Bus leaver = buses.connect();
    var unused = call(leaver, "Open", "asked");
    unused = call(leaver, "Open", "not asked");
    send(leaver, "Knock", "last");
    Question question = Await.next(questions);
    leave(leaver);

    Await.result(told);
    assertThat(Await.next(served)).isEqualTo("knock last");
    question.answer.complete(true);
    catchUp(client, service);
    assertThat(served).isEmpty();
    assertThat(questions).isEmpty();
    Await.until("the service is idle", () -> !service.idleTime().isZero());
  }

  @Test
  void oneWayCallsOutlastTheirCallersUpToTheShareOfOneCaller() {
    export(slow);
    try (CapturedLog log = new CapturedLog()) {
      for (int i = 0; i < 7; i++) {
        Bus leaver = buses.connect();
        send(leaver, "Open", "" + i);
        leave(leaver);
      }
      Await.until("two are dropped", () -> log.entries().size() == 2);
      assertThat(log.entries()).allMatch(line -> line.contains("whose callers have left"));
    }
    questions.forEach(question -> question.answer.complete(true));
    catchUp(client, service);
    assertThat(served).containsExactly("open 2", "open 3", "open 4", "open 5", "open 6");
  }

  @Test
  void descriptorsWaitWithTheirCallAndAreClosedIfItIsRefusedOrDropped() throws IOException {
    export(slow);
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      Path target = Files.readSymbolicLink(Path.of("/proc/self/fd/" + pipe.sink().number()));
      for (boolean allowed : List.of(true, false)) {
        CompletableFuture<Message> call =
            client.callAsync(NAME, PATH, INTERFACE, "Deposit", "h", pipe.sink());
        catchUp(client, service);
        awaitCopies(target, 3);
        answer(allowed);
        assertThat(outcome(call)).isEqualTo(allowed ? "ok" : ErrorNames.ACCESS_DENIED);
        awaitCopies(target, 2);
      }
      Bus leaver = buses.connect();
      var unused = leaver.callAsync(NAME, PATH, INTERFACE, "Deposit", "h", pipe.sink());
      leave(leaver);
      awaitCopies(target, 2);
    }
    assertThat(served).containsExactly("deposit true");
  }

  @Test
  void waitingCallsHoldOnlySoManyDescriptors() throws IOException {
    Bus roomy = buses.connect(builder -> builder.unfinishedCallLimit(1000, 1L << 30));
    roomy.export(PATH, Safe.class, safe, slow).setFloating(true);
    String name = roomy.uniqueName();
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      Path target = Files.readSymbolicLink(Path.of("/proc/self/fd/" + pipe.sink().number()));
      Message.Builder deposit =
          Message.methodCall(name, PATH, INTERFACE, "Deposit").arguments("h", pipe.sink());
      Message asking = deposit.build();
      Message oneWay = deposit.flags(MessageFlag.NO_REPLY).build();
      for (int i = 0; i < 128; i++) {
        client.send(oneWay);
        if (i % 8 == 0) {
          catchUp(client, roomy);
        }
      }
      assertError(ErrorNames.LIMITS_EXCEEDED, () -> client.call(asking));
      roomy.disconnect();
      awaitCopies(target, 2);
    }
  }

  @Test
  void callWithNoRoomForItsDescriptorsGetsLimitsExceededBeforeTheGuardIsAsked() throws IOException {
    Bus roomy = buses.connect(builder -> builder.unfinishedCallLimit(1000, 1L << 30));
    BlockingQueue<Runnable> tasks = new LinkedBlockingQueue<>();
    ExportOptions queued = ExportOptions.DEFAULT.withExecutor(tasks::add);
    roomy.export("/queued", Safe.class, safe, queued).setFloating(true);
    roomy.export(PATH, Safe.class, safe, slow.except("Knock")).setFloating(true);
    String name = roomy.uniqueName();
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      for (int i = 0; i < 128; i++) {
        client.send(
            Message.methodCall(name, "/queued", INTERFACE, "Deposit")
                .arguments("h", pipe.sink())
                .flags(MessageFlag.NO_REPLY)
                .build());
        if (i % 8 == 0) {
          catchUp(client, roomy);
        }
      }
      assertError(
          ErrorNames.LIMITS_EXCEEDED,
          () -> client.call(name, PATH, INTERFACE, "Deposit", "h", pipe.sink()));
      assertThat(questions).isEmpty();
    } finally {
      tasks.forEach(Runnable::run);
    }
  }

  @Test
  void callerAtItsLimitGetsAnErrorAndNotAShorterList() {
    Guard yes = Guard.async(request -> CompletableFuture.completedFuture(true));
    service.export(PATH, Gauge.class, new Gauge.Service(7), yes.except("Model")).setFloating(true);
    service.addObject("/held", call -> true).setFloating(true);
    for (int i = 0; i < 5; i++) {
      var unused = client.callAsync(NAME, "/held", INTERFACE, "Hold");
    }
    assertError(
        ErrorNames.LIMITS_EXCEEDED, () -> client.call(NAME, PATH, PROPERTIES, "GetAll", "s", ""));
    assertError(ErrorNames.LIMITS_EXCEEDED, () -> managedObjects(client, "/"));
  }

  @Test
  void plainHandlerHearsOfTheDepartureOfAOneWayCallerThatStoodInLine() {
    export(slow);
    BlockingQueue<IncomingCall> held = new LinkedBlockingQueue<>();
    service.addObject("/held", held::add).setFloating(true);
    Bus leaver = buses.connect();
    send(leaver, "Open", "");
    leaver.send(
        Message.methodCall(NAME, "/held", INTERFACE, "Hold").flags(MessageFlag.NO_REPLY).build());
    catchUp(leaver, service);
    answer(true);
    IncomingCall call = Await.next(held);
    catchUp(leaver, service);

    CompletableFuture<?> gone = call.whenCallerGone();
    leaver.disconnect();
    Await.result(gone);
  }
}
