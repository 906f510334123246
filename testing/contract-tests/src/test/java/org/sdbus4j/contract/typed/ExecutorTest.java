package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.awaitGone;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.typed.Steps.PROPERTIES;

import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.ExportOptions;
import org.sdbus4j.Guard;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.Property;
import org.sdbus4j.Slot;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.TestBus;

@ExtendWith(BusExtension.class)
class ExecutorTest {
  @BusInterface(INTERFACE)
  interface Oven {
    String bake();

    void burn();

    @Property
    int heat();

    @Property
    void heat(int degrees);
  }

  private final BlockingQueue<IncomingCall> started = new LinkedBlockingQueue<>();
  private final CompletableFuture<Boolean> done = new CompletableFuture<>();
  private final BlockingQueue<Thread> readers = new LinkedBlockingQueue<>();
  private final Oven oven =
      new Oven() {
        private volatile int heat;

        @Override
        public String bake() {
          started.add(IncomingCall.current());
          done.join();
          return IncomingCall.current().message().sender();
        }

        @Override
        public void burn() {
          throw new BusException("org.example.Error.Burnt", "burnt");
        }

        @Override
        public int heat() {
          readers.add(Thread.currentThread());
          return heat;
        }

        @Override
        public void heat(int degrees) {
          bake();
          heat = degrees;
        }
      };

  private ExecutorService pool = Executors.newFixedThreadPool(3);
  private TestBus buses;
  private Bus service;
  private Bus client;

  @BeforeEach
  void start(TestBus buses) {
    this.buses = buses;
    service = buses.connect(builder -> builder.unfinishedCallLimit(5, 1 << 20));
    service.requestName(NAME);
    client = buses.connect();
  }

  @AfterEach
  void stop() {
    done.complete(true);
    pool.shutdown();
  }

  private Slot export(Executor executor) {
    ExportOptions options = ExportOptions.DEFAULT.withExecutor(executor);
    return service.export(PATH, Oven.class, oven, options).setFloating(true);
  }

  private static CompletableFuture<Message> bake(Bus caller) {
    return caller.callAsync(NAME, PATH, INTERFACE, "Bake");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void methodsAndSettersRunSideBySideWhileGettersAreAnswered(boolean virtual) throws Exception {
    if (virtual) {
      assumeTrue(Runtime.version().feature() >= 21, "needs virtual threads");
      pool =
          (ExecutorService)
              Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    }
    export(pool);
    Bus other = buses.connect();
    CompletableFuture<Message> first = bake(client);
    CompletableFuture<Message> second = bake(other);
    CompletableFuture<Message> write =
        client.callAsync(
            NAME, PATH, PROPERTIES, "Set", "ssv", INTERFACE, "Heat", Variant.of("i", 200));
    for (int i = 0; i < 3; i++) {
      assertThat(Await.next(started).credentials().uid()).isPresent();
    }
    Oven remote = client.proxy(Oven.class, NAME, PATH);
    assertThat(remote.heat()).isZero();

    done.complete(true);

    assertThat(Await.result(first).reader().readString()).isEqualTo(client.uniqueName());
    assertThat(Await.result(second).reader().readString()).isEqualTo(other.uniqueName());
    Await.result(write);
    assertThat(remote.heat()).isEqualTo(200);
    assertError("org.example.Error.Burnt", remote::burn);
  }

  @Test
  void theGuardDecidesBeforeTheExecutorGetsTheCall() {
    BlockingQueue<Runnable> tasks = new LinkedBlockingQueue<>();
    Guard guard =
        Guard.async(
            request -> CompletableFuture.supplyAsync(() -> request.member().equals("Bake")));
    ExportOptions options = ExportOptions.DEFAULT.withExecutor(tasks::add).withGuard(guard);
    service.exportSubtree("/org", Oven.class, path -> oven, options).setFloating(true);

    assertError(ErrorNames.ACCESS_DENIED, client.proxy(Oven.class, NAME, PATH)::burn);
    assertThat(tasks).isEmpty();
    CompletableFuture<Message> call = bake(client);
    done.complete(true);
    Await.next(tasks).run();
    assertThat(Await.result(call).reader().readString()).isEqualTo(client.uniqueName());
  }

  @Test
  void rejectedCallGetsLimitsExceeded() {
    export(
        task -> {
          throw new RejectedExecutionException("full");
        });
    try (CapturedLog log = new CapturedLog()) {
      assertError(ErrorNames.LIMITS_EXCEEDED, client.proxy(Oven.class, NAME, PATH)::bake);
      log.await("its executor takes no more work");
    }
    Await.until("the service is idle", () -> !service.idleTime().isZero());
  }

  @Test
  void queuedAndRunningCallsCountAsUnfinished() {
    export(pool);
    List<CompletableFuture<Message>> taken = Stream.generate(() -> bake(client)).limit(5).toList();
    assertError(ErrorNames.LIMITS_EXCEEDED, client.proxy(Oven.class, NAME, PATH)::bake);
    done.complete(true);
    taken.forEach(Await::result);
  }

  @Test
  void queuedCallDoesNotStartOnceItsSlotIsClosed() {
    BlockingQueue<Runnable> tasks = new LinkedBlockingQueue<>();
    Slot slot = export(tasks::add);
    CompletableFuture<Message> call = bake(client);
    Runnable task = Await.next(tasks);
    slot.close();
    task.run();
    assertThat(catchThrowable(call::join).getCause())
        .isInstanceOfSatisfying(
            BusException.class,
            error -> assertThat(error.errorName()).isEqualTo(ErrorNames.UNKNOWN_OBJECT));
    assertThat(started).isEmpty();
  }

  @Test
  void callStillRunsAfterItsCallerLeftAndLearnsOfThat() {
    BlockingQueue<Runnable> tasks = new LinkedBlockingQueue<>();
    export(tasks::add);
    Bus leaver = buses.connect();
    String name = leaver.uniqueName();
    var unused = bake(leaver);
    Runnable task = Await.next(tasks);
    leaver.disconnect();
    awaitGone(client, name);
    catchUp(client, service);
    assertThat(service.idleTime()).isZero();

    pool.execute(task);
    Await.result(Await.next(started).whenCallerGone());
    assertThat(service.idleTime()).isZero();
    done.complete(true);
    Await.until("the service is idle", () -> !service.idleTime().isZero());
  }

  /** Otherwise two writes could announce their values in the wrong order. */
  @Test
  void writeIsAnnouncedInACallback() {
    export(pool);
    done.complete(true);
    client.proxy(Oven.class, NAME, PATH).heat(200);
    Thread callbacks =
        Await.result(
            CompletableFuture.supplyAsync(Thread::currentThread, service.callbackExecutor()));
    assertThat(readers).containsExactly(callbacks);
  }
}
