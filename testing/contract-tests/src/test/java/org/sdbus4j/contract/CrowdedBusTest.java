package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusKind;
import org.sdbus4j.testkit.RunningBus;

/**
 * Threads, virtual ones too where the JDK has them, do a seeded mix of everything on one bus until
 * it is disconnected under them. Timeouts exceed the test's patience, so a lost wake-up fails it.
 */
class CrowdedBusTest {
  private static final int ROUNDS = Integer.getInteger("sdbus4j.test.rounds", 4);
  private static final String INTERFACE = "org.example.Crowd1";
  private static final MatchRule TICKS = MatchRule.parse("member='Tick'");

  enum Dispatch {
    OWN_THREAD,
    EXECUTOR,
    MANUAL
  }

  @ParameterizedTest
  @EnumSource
  void everyCallEndsAndCallbacksKeepTheirOrder(Dispatch dispatch) throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(3);
    try (RunningBus daemon = BusKind.selected().start()) {
      for (int seed = 0; seed < ROUNDS; seed++) {
        BusBuilder builder =
            Bus.builder()
                .address(daemon.address())
                .callTimeout(Duration.ofMinutes(1))
                .writeQueueLimit(50_000);
        switch (dispatch) {
          case EXECUTOR -> builder.executor(pool);
          case MANUAL -> builder.manualDispatch();
          case OWN_THREAD -> {}
        }
        try (Bus service = Bus.connect(daemon.address());
            Bus bus = builder.connect()) {
          daemon.introduce(service);
          daemon.introduce(bus);
          new Round(bus, service).run(seed);
        }
      }
    } finally {
      pool.shutdown();
    }
  }

  private static final class Round {
    private final Bus bus;
    private final Bus service;
    private final AtomicInteger steps = new AtomicInteger();
    private final AtomicBoolean inCallback = new AtomicBoolean();
    private final Queue<CompletableFuture<?>> futures = new ConcurrentLinkedQueue<>();
    private final Queue<String> faults = new ConcurrentLinkedQueue<>();
    private final AtomicInteger lastTick = new AtomicInteger();
    private volatile boolean disconnecting;

    Round(Bus bus, Bus service) {
      this.bus = bus;
      this.service = service;
    }

    void run(int seed) throws ReflectiveOperationException {
      serve();
      bus.addMatch(TICKS.withArg(0, service.uniqueName()), this::tick).setFloating(true);
      FutureTask<?> dispatching = new FutureTask<>(bus::awaitClosed, null);
      start(dispatching, false);
      Random random = new Random(seed);
      List<FutureTask<?>> tasks = new ArrayList<>();
      List<Thread> threads = new ArrayList<>();
      for (int i = 0; i < 6; i++) {
        Random own = new Random(random.nextLong());
        tasks.add(new FutureTask<>(() -> work(own), null));
        threads.add(start(tasks.get(i), random.nextInt(3) < seed % 4));
      }
      for (int goal = 50; goal <= 300; goal += 50) {
        int reached = goal;
        Await.until(
            "progress with seed " + seed,
            () -> steps.get() >= reached || tasks.stream().anyMatch(FutureTask::isDone));
        threads.get(random.nextInt(threads.size())).interrupt();
      }
      Await.until("a tick", () -> lastTick.get() > 0);
      disconnecting = true;
      bus.disconnect();
      tasks.forEach(Await::result);
      Await.result(dispatching);
      Await.until("all futures end", () -> futures.stream().allMatch(CompletableFuture::isDone));
      assertThat(faults).as("seed %d", seed).isEmpty();
    }

    private void serve() {
      AtomicInteger ticks = new AtomicInteger();
      String name = service.uniqueName();
      service
          .addObject(
              "/",
              call -> {
                service.emitSignal("/", INTERFACE, "Tick", "si", name, ticks.incrementAndGet());
                call.reply(call.message().body());
                return true;
              })
          .setFloating(true);
    }

    private void tick(Message signal) {
      int number = signal.body().get(1).as(Integer.class);
      if (inCallback.getAndSet(true) || lastTick.getAndSet(number) != number - 1) {
        faults.add("tick " + number + " overlaps another or is out of order");
      }
      try {
        if (number % 16 == 0) {
          attempt(() -> echo("from a callback"));
        }
      } catch (RuntimeException | AssertionError e) {
        faults.add(e.toString());
      } finally {
        inCallback.set(false);
      }
    }

    private void work(Random random) {
      while (!disconnecting) {
        attempt(() -> step(random));
        steps.incrementAndGet();
      }
    }

    private void step(Random random) {
      switch (random.nextInt(12)) {
        case 0 -> bus.addMatch(TICKS, message -> {}).close();
        case 1 -> bus.signals(TICKS).subscribe(message -> {}, error -> {}).dispose();
        case 2 -> echoLater().cancel(false);
        case 3, 4 -> futures.add(echoLater());
        case 5 -> bus.emitSignal("/", INTERFACE, "Bulk", "ay", (Object) new byte[300_000]);
        case 6 -> bus.flush();
        case 7 -> assertThat(bus.isOpen() || disconnecting).isTrue();
        default -> echo(Long.toString(random.nextLong()));
      }
    }

    private void echo(String text) {
      Message reply = bus.call(service.uniqueName(), "/", INTERFACE, "Echo", "s", text);
      assertThat(reply.reader().readString()).isEqualTo(text);
    }

    private CompletableFuture<Message> echoLater() {
      return bus.callAsync(service.uniqueName(), "/", INTERFACE, "Echo", "s", "later");
    }

    private void attempt(Runnable action) {
      try {
        action.run();
      } catch (BusException e) {
        boolean interrupted = Thread.interrupted() && e.errno() == Errno.EINTR;
        if (!interrupted && !(disconnecting && e.errno() == Errno.ECONNRESET)) {
          throw e;
        }
      }
    }

    private static Thread start(Runnable body, boolean virtual)
        throws ReflectiveOperationException {
      if (virtual && Runtime.version().feature() >= 21) {
        return (Thread)
            Thread.class.getMethod("startVirtualThread", Runnable.class).invoke(null, body);
      }
      Thread thread = new Thread(body);
      thread.setDaemon(true);
      thread.start();
      return thread;
    }
  }
}
