package org.sdbus4j.fault.schedule;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.ExportOptions;
import org.sdbus4j.Guard;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.gvariant.UnixFd;

/**
 * Objects of a round's bus behind an asynchronous guard, and the steps that call them. A call runs
 * once if it is allowed, never if it is not, and in its caller's order unless an executor takes it.
 */
final class GuardedObjects {
  /** The name of each descriptor that a call brings. */
  static final String GIFT = "gift-of-a-schedule";

  private static final String INTERFACE = "org.example.Desk1";

  @BusInterface(INTERFACE)
  interface Desk {
    void work(int job, List<UnixFd> gifts);
  }

  private enum Place {
    CALLBACK,
    IN_PLACE,
    POOL,
    LATER_CALLBACK,
    FULL_POOL
  }

  /** When the guard answers. */
  private enum Answer {
    AT_ONCE,
    ON_THE_POOL,
    AFTER_A_CALL,
    NEVER
  }

  /** One call. All the calls of a step share {@code lastInTurn}. */
  private record Job(
      Place place,
      Answer answer,
      boolean allowed,
      boolean waits,
      AtomicInteger lastInTurn,
      AtomicBoolean ran) {
    boolean runs() {
      return allowed && answer != Answer.NEVER && place != Place.FULL_POOL;
    }
  }

  private final Round round;
  private final Executor pool;
  private final String name;
  private final AtomicInteger numbers = new AtomicInteger();
  private final Map<Integer, Job> jobs = new ConcurrentHashMap<>();

  GuardedObjects(Round round, Executor pool) {
    this.round = round;
    this.pool = pool;
    this.name = round.bus.uniqueName();
  }

  void export() {
    ExportOptions guarded = ExportOptions.DEFAULT.withGuard(Guard.async(this::decide));
    for (Place place : Place.values()) {
      ExportOptions options =
          switch (place) {
            case CALLBACK -> guarded;
            case IN_PLACE -> guarded.withExecutor(Runnable::run);
            case POOL -> guarded.withExecutor(pool);
            case LATER_CALLBACK -> guarded.withExecutor(round.bus.callbackExecutor());
            case FULL_POOL ->
                guarded.withExecutor(
                    task -> {
                      throw new RejectedExecutionException();
                    });
          };
      round.bus.export("/" + place, Desk.class, this::work, options).setFloating(true);
    }
  }

  void callFromPeer(SplittableRandom random) {
    call(round.service.bus, false, random);
  }

  void callFromItself(SplittableRandom random) {
    call(round.bus, false, random);
  }

  void callAndLeave(SplittableRandom random) {
    try (Bus leaver = Bus.connect(round.service.bus.address())) {
      call(leaver, true, random);
      round.jitter.pause("before leaving");
    }
  }

  private void call(Bus caller, boolean leaves, SplittableRandom random) {
    AtomicInteger lastInTurn = new AtomicInteger();
    for (int left = random.nextInt(1, 6); left > 0; left--) {
      boolean oneWay = random.nextInt(4) == 0;
      // Only the departure of a caller that wants a reply ends a wait for a silent guard.
      Answer answer = Answer.values()[random.nextInt(leaves && !oneWay ? 4 : 3)];
      Place place = Plan.pick(List.of(Place.values()), random);
      boolean allowed = random.nextInt(4) > 0;
      Job job =
          new Job(place, answer, allowed, random.nextInt(6) == 0, lastInTurn, new AtomicBoolean());
      int number = numbers.incrementAndGet();
      jobs.put(number, job);
      List<UnixFd> gifts = new ArrayList<>();
      try {
        // The frames that the round's own wire holds back do not keep their descriptors open.
        if (caller != round.bus && round.plan.passesDescriptors() && random.nextBoolean()) {
          gifts.add(UnixFd.memfd(GIFT));
        }
        Message.Builder call =
            Message.methodCall(name, "/" + place, INTERFACE, "Work")
                .arguments("iah", number, gifts);
        if (oneWay) {
          caller.send(call.flags(MessageFlag.NO_REPLY).build());
        } else {
          expectOutcome(job, caller.callAsync(call.build(), Round.LONG), leaves);
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      } finally {
        gifts.forEach(UnixFd::close);
      }
      if (job.runs() && !leaves && !round.plan.tight()) {
        round.ledger.expect(job + " runs", () -> job.ran.get() || round.isEnding());
      }
    }
    round.ledger.expect(
        "no call is left waiting", () -> round.isEnding() || !round.bus.isServing());
  }

  private void expectOutcome(Job job, CompletableFuture<Message> call, boolean leaves) {
    Runnable ended = round.ledger.expectOnce(job + " ends");
    var unused =
        call.whenComplete(
            (@Nullable Message reply, @Nullable Throwable error) -> {
              if (error == null) {
                round.ledger.check(job.ran.get(), job + " is answered, but has not run");
              } else if (!leaves && !round.isEnding() && !isRefusal(job, error)) {
                round.ledger.fault(new AssertionError(job + " has failed: " + error, error));
              }
              ended.run();
            });
  }

  private boolean isRefusal(Job job, Throwable error) {
    String errorName = error instanceof BusException failure ? failure.errorName() : "";
    return !job.ran.get()
        && (errorName.equals(ErrorNames.LIMITS_EXCEEDED)
            ? round.plan.tight() || (job.allowed && job.place == Place.FULL_POOL)
            : errorName.equals(ErrorNames.ACCESS_DENIED) && !job.allowed);
  }

  private CompletionStage<Boolean> decide(Guard.Request request) {
    Job job = jobs.get(request.message().reader().readInt());
    round.callbacks.run(() -> {});
    return switch (job.answer) {
      case AT_ONCE -> CompletableFuture.completedFuture(job.allowed);
      case ON_THE_POOL ->
          CompletableFuture.supplyAsync(
              () -> {
                round.jitter.pause("in a guard");
                return job.allowed;
              },
              pool);
      case AFTER_A_CALL -> echo().handle((reply, error) -> job.allowed);
      case NEVER -> new CompletableFuture<>();
    };
  }

  private void work(int number, List<UnixFd> gifts) {
    gifts.forEach(UnixFd::close);
    Job job = jobs.get(number);
    Runnable body =
        () -> {
          round.ledger.check(job.runs(), job + " runs, though it may not");
          round.ledger.check(!job.ran.getAndSet(true), job + " runs twice");
          if (job.place == Place.CALLBACK || job.place == Place.IN_PLACE) {
            round.ledger.check(job.lastInTurn.getAndSet(number) < number, job + " is overtaken");
          }
          try {
            if (job.waits) {
              echo().join();
            }
          } catch (CompletionException e) {
            round.excuseLater(e);
          }
        };
    if (job.place == Place.POOL) {
      round.jitter.pause("in a method");
      body.run();
    } else {
      round.callbacks.run(body);
    }
  }

  /** Guards and methods hold no reference, so the bus may be released under them. */
  private CompletableFuture<?> echo() {
    try {
      return round.bus.callAsync(round.service.request("Echo", 0));
    } catch (IllegalStateException released) {
      round.ledger.check(round.isEnding(), released.toString());
      return CompletableFuture.completedFuture(null);
    }
  }
}
