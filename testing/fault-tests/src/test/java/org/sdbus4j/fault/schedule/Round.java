package org.sdbus4j.fault.schedule;

import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;

/** One connection under test, with all that the steps on it share. */
final class Round implements AutoCloseable {
  /** Longer than the test's patience, so that no timeout makes up for a lost wake-up. */
  static final Duration LONG = Duration.ofMinutes(10);

  final Plan plan;
  final Service service;
  final Jitter jitter;
  final Ledger ledger = new Ledger();
  final Callbacks callbacks;
  final Wire wire;
  final Bus bus;
  final Tracks tracks;
  final GuardedObjects objects;
  final Mirrors mirrors;
  final AtomicInteger notes = new AtomicInteger();
  final List<Thread> workers = new CopyOnWriteArrayList<>();
  final Queue<Runnable> lastChecks = new ConcurrentLinkedQueue<>();
  private final Gauges gauges;
  private final AtomicBoolean stalled = new AtomicBoolean();
  private volatile boolean ending;

  Round(Plan plan, Service service, Executor pool) {
    this.plan = plan;
    this.service = service;
    jitter = new Jitter(plan.seed());
    callbacks = new Callbacks(jitter, ledger);
    wire = new Wire(jitter, ledger);
    BusBuilder builder =
        Bus.builder()
            .address(TappedTransport.address(service.bus.address(), wire))
            .description("round " + plan.seed())
            .callTimeout(LONG)
            .passDescriptors(plan.passesDescriptors())
            // With both queues full, a call is dropped without an answer.
            .writeQueueLimit(plan.tight() && plan.serves() ? Integer.MAX_VALUE : 50_000);
    if (plan.tight()) {
      builder.readQueueLimit(1_000);
    }
    switch (plan.dispatch()) {
      case OWN_THREAD -> {}
      case MANUAL -> builder.manualDispatch();
      case DIRECT_EXECUTOR -> builder.executor(Runnable::run);
      case EXECUTOR ->
          builder.executor(
              task -> {
                pool.execute(
                    () -> {
                      jitter.pause("in the executor");
                      task.run();
                    });
                jitter.pause("after handing over");
              });
    }
    bus = builder.connect();
    tracks = new Tracks(this);
    objects = new GuardedObjects(this, pool);
    gauges = new Gauges(service.bus.address(), jitter);
    mirrors = new Mirrors(this, gauges);
    if (plan.serves()) {
      objects.export();
    }
    if (plan.has(Step.MIRROR)) {
      gauges.replaceOwner();
    }
  }

  @Override
  public void close() {
    gauges.close();
  }

  /** Whether a callback may get stuck now. That takes half a second, so a round has one at most. */
  boolean takeStall() {
    return !stalled.get() && jitter.drawsOneIn(ending ? 1 : 8) && !stalled.getAndSet(true);
  }

  /** From now on, the connection may end at any moment. */
  void beginEnding() {
    ending = true;
  }

  boolean isEnding() {
    return ending;
  }

  /** Whether the connection may be gone even for one who holds a reference. */
  boolean mayBeCut() {
    return ending && plan.ending() != Plan.Ending.LAST_UNREF;
  }

  void anyStep(SplittableRandom random) {
    Plan.pick(plan.steps(), random).take(this, random);
  }

  /** Runs a step of one who holds a reference, and notes a failure that has no reason. */
  void attempt(Runnable step) {
    try {
      step.run();
    } catch (RuntimeException | AssertionError e) {
      ledger.check(
          !hasErrno(e, Errno.EINTR) || Thread.currentThread().isInterrupted(),
          "EINTR has cleared the interrupt flag");
      excuse(e);
    }
  }

  void excuse(Throwable error) {
    if (!(hasErrno(error, Errno.ECONNRESET) && mayBeCut())
        && !(hasErrno(error, Errno.EINTR) && plan.has(Step.INTERRUPT))
        && !(hasErrno(error, Errno.ENOBUFS) && plan.tight())) {
      ledger.fault(error);
    }
  }

  /** Judges the failure of a future or a stream, which hold no reference. */
  void excuseLater(@Nullable Throwable error) {
    if (error != null && !(ending && hasErrno(error, Errno.ECONNRESET))) {
      excuse(error);
    }
  }

  /** Runs a task as a callback that holds a reference, which may turn out to be the last. */
  void post(Runnable task) {
    Executor executor = bus.ref().callbackExecutor();
    Runnable ran = ledger.expectOnce("a task runs");
    executor.execute(
        () ->
            callbacks.run(
                () -> {
                  attempt(task);
                  bus.unref();
                  ran.run();
                }));
  }

  void inCallback(SplittableRandom random, Consumer<SplittableRandom> step) {
    SplittableRandom own = random.split();
    if (!callbacks.isRunningHere() || random.nextBoolean()) {
      post(() -> step.accept(own));
    }
  }

  /** Reads, and where the application dispatches does that too, beside those whose job it is. */
  void poll(SplittableRandom random) {
    ledger.check(bus.isOpen() || mayBeCut(), "the bus is not open");
    if (plan.dispatch() == Plan.Dispatch.MANUAL
        && !callbacks.isRunningHere()
        && bus.await(Duration.ofNanos(random.nextInt(300_000)))) {
      bus.process();
    }
  }

  void interrupt(SplittableRandom random) {
    Plan.pick(workers, random).interrupt();
  }

  /** Keeps a check for when no callback can run any more. */
  void atLast(Runnable check) {
    lastChecks.add(check);
  }

  private static boolean hasErrno(Throwable error, int errno) {
    Throwable cause = error instanceof CompletionException ? error.getCause() : error;
    return cause instanceof BusException failure && failure.errno() == errno;
  }
}
