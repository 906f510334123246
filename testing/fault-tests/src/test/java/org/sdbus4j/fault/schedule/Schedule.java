package org.sdbus4j.fault.schedule;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;

/**
 * Takes a round through its phases, in the last of which the connection ends.
 *
 * <p>In a phase, each thread runs a program of a few steps. Then all is left alone until the ledger
 * is settled, so a lost wake-up shows as a hang.
 */
final class Schedule {
  private static final int PHASES = 5;

  private final Round round;
  private final Plan plan;
  private final Bus bus;
  private final Ledger ledger;
  private final SplittableRandom random;

  Schedule(Round round, SplittableRandom random) {
    this.round = round;
    this.plan = round.plan;
    this.bus = round.bus;
    this.ledger = round.ledger;
    this.random = random;
  }

  void run() {
    Thread dispatcher = thread("dispatcher", this::dispatch);
    boolean manual = plan.dispatch() == Plan.Dispatch.MANUAL;
    if (manual) {
      dispatcher.start();
    }
    for (int i = 1; i < PHASES; i++) {
      round.tracks.open();
      start(programs());
      ledger.settle();
      round.tracks.drain();
    }
    // Whoever closes a manual bus runs the last callbacks, so that needs no other dispatcher.
    // A worker that joins does need one, unless it was the last to poll.
    // So does a full read queue, which holds a reply back for half of its call's time.
    boolean unattended =
        manual
            && closesOnPurpose()
            && !plan.has(Step.JOIN)
            && !plan.tight()
            && random.nextBoolean();
    if (unattended) {
      dispatcher.interrupt();
      expectEnd(dispatcher);
      ledger.settle();
    }
    lastPhase(unattended);
    expectEnd(dispatcher);
    ledger.expect("the bus's threads end", this::threadsHaveEnded);
    ledger.expect("the descriptors of all calls are closed", Schedule::giftsAreClosed);
    ledger.settle();
    round.lastChecks.forEach(Runnable::run);
    ledger.settle();
  }

  private void lastPhase(boolean unattended) {
    round.tracks.open();
    List<List<Runnable>> programs = programs();
    int enders = plan.ending() == Plan.Ending.LAST_UNREF ? 0 : random.nextInt(1, 3);
    for (List<Runnable> program : programs.subList(0, enders)) {
      Runnable end = ending(random.split());
      boolean inCallback = !unattended && random.nextInt(3) == 0;
      program.add(random.nextInt(program.size() + 1), inCallback ? () -> round.post(end) : end);
    }
    for (List<Runnable> program : programs) {
      bus.ref();
      program.add(bus::unref);
    }
    // Asking for this starts the dispatch thread, which some rounds should be without.
    CompletableFuture<?> closed = random.nextBoolean() ? bus.whenClosed() : null;
    bus.unref();
    round.beginEnding();
    start(programs);
    ledger.settle();
    round.tracks.drain();
    ledger.expect("the transport is closed", round.wire::isClosed);
    if (closed != null) {
      expectClosed(closed);
    }
    ledger.settle();
    if (plan.ending() == Plan.Ending.LAST_UNREF && !plan.has(Step.INTERRUPT)) {
      ledger.expect(
          "all that was sent arrives", () -> round.service.notes.get() == round.notes.get());
    }
    ledger.check(isReleased(), "a reference is left over");
  }

  private Runnable ending(SplittableRandom own) {
    return switch (plan.ending()) {
      case DISCONNECT -> bus::disconnect;
      case FLUSH_CLOSE -> () -> bus.ref().flushCloseUnref();
      default ->
          () -> {
            round.wire.cut(own.nextBoolean() ? "send" : "receive");
            var unused = bus.callAsync(round.service.request("Echo", 0));
          };
    };
  }

  private void expectClosed(CompletableFuture<?> closed) {
    ledger.expect("whenClosed() completes", closed::isDone);
    round.atLast(
        () ->
            ledger.check(
                plan.ending() == Plan.Ending.LOSS || !closed.isCompletedExceptionally(),
                "a close on purpose counts as a loss"));
  }

  private boolean closesOnPurpose() {
    return plan.ending() == Plan.Ending.DISCONNECT || plan.ending() == Plan.Ending.FLUSH_CLOSE;
  }

  private List<List<Runnable>> programs() {
    List<List<Runnable>> programs = new ArrayList<>();
    for (int i = 0; i < plan.threads(); i++) {
      List<Runnable> program = new ArrayList<>();
      for (int left = random.nextInt(1, 5); left > 0; left--) {
        SplittableRandom own = random.split();
        program.add(() -> round.anyStep(own));
      }
      programs.add(program);
    }
    return programs;
  }

  private void start(List<List<Runnable>> programs) {
    round.workers.clear();
    for (List<Runnable> program : programs) {
      Runnable body =
          () -> {
            for (Runnable step : program) {
              round.jitter.pause("before a step");
              round.attempt(step);
              Thread.interrupted();
            }
          };
      boolean virtual = random.nextInt(4) == 0 && Runtime.version().feature() >= 21;
      round.workers.add(virtual ? virtualThread(body) : thread("worker", body));
    }
    round.workers.forEach(this::expectEnd);
    round.workers.forEach(Thread::start);
  }

  private void dispatch() {
    try {
      bus.awaitClosed();
      if (plan.ending() == Plan.Ending.LOSS) {
        // Until a bus is closed on purpose, tasks that are posted to it still need a dispatcher.
        while (true) {
          bus.process();
          LockSupport.parkNanos(100_000);
        }
      }
    } catch (IllegalStateException e) {
      ledger.check(isReleased(), e.toString());
    } catch (BusException e) {
      if (e.errno() != Errno.EINTR) {
        ledger.fault(e);
      }
    }
  }

  private void expectEnd(Thread thread) {
    ledger.expect(thread + " ends", () -> !thread.isAlive());
  }

  private boolean isReleased() {
    try {
      bus.ref().unref();
      return false;
    } catch (IllegalStateException expected) {
      return true;
    }
  }

  private boolean threadsHaveEnded() {
    return Thread.getAllStackTraces().keySet().stream()
        .noneMatch(thread -> thread.getName().endsWith(" " + bus.description()));
  }

  private static boolean giftsAreClosed() {
    for (File descriptor : new File("/proc/self/fd").listFiles()) {
      try {
        if (Files.readSymbolicLink(descriptor.toPath()).toString().contains(GuardedObjects.GIFT)) {
          return false;
        }
      } catch (IOException closedMeanwhile) {
        // So it is no leak.
      }
    }
    return true;
  }

  private static Thread thread(String name, Runnable body) {
    Thread thread = new Thread(body, name);
    thread.setDaemon(true);
    return thread;
  }

  private static Thread virtualThread(Runnable body) {
    try {
      Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
      return (Thread)
          Class.forName("java.lang.Thread$Builder")
              .getMethod("unstarted", Runnable.class)
              .invoke(builder, body);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("This JDK lacks virtual threads", e);
    }
  }
}
