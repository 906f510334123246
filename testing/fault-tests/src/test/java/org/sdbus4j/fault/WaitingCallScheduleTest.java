package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ExportOptions;
import org.sdbus4j.Guard;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.TestBus;

/** Seeded mixes of guards that answer later, executors, and callers that leave at any moment. */
@ExtendWith(BusExtension.class)
class WaitingCallScheduleTest {
  private static final String INTERFACE = "org.example.Ledger1";
  private static final int CALLERS = 4;
  private static final int CALLS = 150;

  @BusInterface(INTERFACE)
  interface Ledger {
    /** The guard takes that many microseconds, and refuses if the number is odd. */
    void guarded(int number, int delay);

    void open(int number, int delay);
  }

  private static final class Book implements Ledger {
    final Map<String, List<Integer>> entries = new ConcurrentHashMap<>();

    @Override
    public void guarded(int number, int delay) {
      open(number, delay);
    }

    @Override
    public void open(int number, int delay) {
      String caller = IncomingCall.current().message().sender();
      entries.computeIfAbsent(caller, unused -> new CopyOnWriteArrayList<>()).add(number);
    }
  }

  private final ScheduledExecutorService timers = Executors.newScheduledThreadPool(3);

  @AfterEach
  void stop(TestBus buses) {
    buses.close(); // First, since a bus may have the timers as its executor.

    timers.shutdownNow();
  }

  private CompletionStage<Boolean> decide(Guard.Request request) {
    ValueReader arguments = request.message().reader();
    arguments.readInt();
    int delay = arguments.readInt();
    CompletableFuture<Boolean> answer = new CompletableFuture<>();
    if (delay < 2) {
      answer.complete(delay == 0);
    } else {
      var unused =
          timers.schedule(() -> answer.complete(delay % 2 == 0), delay, TimeUnit.MICROSECONDS);
    }
    return answer;
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void allowedCallsRunOnceAndInOrderAndNothingIsLeftWaiting(long seed, TestBus buses) {
    Random random = new Random(seed);
    Bus service = buses.connect(builder -> seed % 2 == 0 ? builder.executor(timers) : builder);
    Book inTurn = new Book();
    Book onPool = new Book();
    ExportOptions options =
        ExportOptions.DEFAULT.withGuard(Guard.async(this::decide).except("Open"));
    service.export("/turn", Ledger.class, inTurn, options).setFloating(true);
    service.export("/pool", Ledger.class, onPool, options.withExecutor(timers)).setFloating(true);

    List<Caller> callers =
        Stream.generate(() -> new Caller(buses.connect())).limit(CALLERS).toList();
    int leavesAt = random.nextInt(CALLS);
    for (int number = 0; number < CALLS; number++) {
      for (Caller caller : number < leavesAt ? callers : callers.subList(1, CALLERS)) {
        caller.call(service.uniqueName(), number, random);
      }
      if (number == leavesAt) {
        callers.get(0).bus.disconnect();
      }
    }

    for (Caller caller : callers.subList(1, CALLERS)) {
      caller.outcomes.forEach(outcome -> assertThat(Await.result(outcome)).isTrue());
      caller.bus.call(service.uniqueName(), "/", null, "Introspect"); // Behind its one-way calls.
    }
    Await.until("the service is idle", () -> !service.idleTime().isZero());
    for (Caller caller : callers.subList(1, CALLERS)) {
      assertThat(inTurn.entries.get(caller.name)).isEqualTo(caller.allowed.get("/turn"));
      assertThat(onPool.entries.get(caller.name))
          .containsExactlyInAnyOrderElementsOf(caller.allowed.get("/pool"));
    }
    Caller leaver = callers.get(0);
    assertThat(inTurn.entries.getOrDefault(leaver.name, List.of()))
        .isSorted()
        .doesNotHaveDuplicates()
        .isSubsetOf(leaver.allowed.get("/turn"));
  }

  private static final class Caller {
    final Bus bus;
    final String name;
    final Map<String, List<Integer>> allowed =
        Map.of("/turn", new ArrayList<>(), "/pool", new ArrayList<>());

    /** For each call, whether it ended as its guard said. */
    final List<CompletableFuture<Boolean>> outcomes = new ArrayList<>();

    Caller(Bus bus) {
      this.bus = bus;
      this.name = bus.uniqueName();
    }

    void call(String service, int number, Random random) {
      String path = random.nextBoolean() ? "/turn" : "/pool";
      boolean open = random.nextInt(3) == 0;
      int delay = random.nextInt(random.nextBoolean() ? 2 : 400);
      boolean runs = open || delay % 2 == 0;
      if (runs) {
        allowed.get(path).add(number);
      }
      Message.Builder call =
          Message.methodCall(service, path, INTERFACE, open ? "Open" : "Guarded")
              .arguments("ii", number, delay);
      if (random.nextInt(3) == 0) {
        bus.send(call.flags(MessageFlag.NO_REPLY).build());
      } else {
        outcomes.add(bus.callAsync(call.build()).handle((reply, error) -> (error == null) == runs));
      }
    }
  }
}
