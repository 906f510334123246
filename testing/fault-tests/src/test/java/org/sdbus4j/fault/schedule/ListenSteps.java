package org.sdbus4j.fault.schedule;

import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.reactivestreams.Subscription;
import org.sdbus4j.Message;
import org.sdbus4j.Slot;
import reactor.core.publisher.BaseSubscriber;

/** The steps that listen. Each makes the service tick once it listens, and must hear of that. */
final class ListenSteps {
  private ListenSteps() {}

  static void match(Round round, SplittableRandom random) {
    Series ticks = new Series(round);
    AtomicBoolean closed = new AtomicBoolean();
    Slot slot =
        round.bus.addMatch(
            round.service.ticks,
            tick ->
                round.callbacks.run(
                    tick,
                    () -> {
                      round.ledger.check(!closed.get(), "a handler runs after its slot's close");
                      ticks.add(tick);
                    }));
    boolean closesAtOnce = true;
    try {
      if (!round.plan.tight()) {
        ticks.ruleIsInPlace(); // Unlike a stream, a match outlasts signals that found no room.
      }
      slot.setFloating(random.nextBoolean());
      CallSteps.call(round, "Tick", random.nextLong(), Round.LONG);
      if (random.nextBoolean()) {
        // The tick has been read, so its callback is ahead of this one.
        round.post(
            () -> {
              round.ledger.check(
                  ticks.last.get() > 0 || round.mayBeCut() || round.plan.tight(),
                  "a match missed a tick");
              slot.close();
              closed.set(true);
            });
        closesAtOnce = false;
      }
    } finally {
      if (closesAtOnce) {
        slot.close();
      }
    }
  }

  static void stream(Round round, SplittableRandom random) {
    Series ticks = new Series(round);
    Taker<Message> taker = new Taker<>(round, 3, ticks::add);
    round.bus.signals(round.service.ticks).subscribe(taker);
    boolean cancels = true;
    try {
      for (int i = 0; i < 3; i++) {
        CallSteps.call(round, "Tick", random.nextLong(), Round.LONG);
        ticks.ruleIsInPlace();
        round.jitter.pause("before a request");
        taker.request(1);
      }
      cancels = random.nextInt(3) == 0;
    } finally {
      taker.finish(cancels);
    }
  }

  static void ownerStream(Round round, SplittableRandom random) {
    Optional<String> owner = Optional.of(round.service.name);
    Taker<Optional<String>> taker =
        new Taker<>(
            round, 1, seen -> round.ledger.check(seen.equals(owner), "the owner is " + seen));
    round.bus.nameOwnerChanges(round.service.name).subscribe(taker);
    round.jitter.pause("before a request");
    taker.request(1);
    taker.finish(random.nextInt(3) == 0);
  }

  static void propertyStream(Round round, SplittableRandom random) {
    AtomicLong seen = new AtomicLong(-1);
    Taker<Long> taker =
        new Taker<>(
            round,
            Integer.MAX_VALUE,
            ticks -> round.ledger.check(seen.getAndSet(ticks) <= ticks, "a property goes back"));
    round
        .bus
        .proxy(Service.Clock.class, round.service.name, "/clock")
        .ticksChanges()
        .subscribe(taker);
    taker.request(Long.MAX_VALUE);
    round.ledger.expect(
        "a property stream has the present value",
        () -> {
          if (seen.get() == round.service.lastTick.get()) {
            taker.cancel();
          }
          return taker.isDisposed();
        });
    if (random.nextBoolean()) {
      CallSteps.async(round, random);
    }
    if (random.nextInt(3) > 0) {
      taker.cancel();
    }
  }

  /** The ticks that one listener gets: in order, and with no gap once the bus has its rule. */
  private static final class Series {
    private final Round round;
    private final AtomicLong last = new AtomicLong();
    private volatile long gaplessAfter = Long.MAX_VALUE;

    Series(Round round) {
      this.round = round;
    }

    void ruleIsInPlace() {
      gaplessAfter = Math.min(gaplessAfter, round.service.lastTick.get());
    }

    void add(Message tick) {
      long number = Service.valueOf(tick);
      long before = last.getAndSet(number);
      round.ledger.check(
          before > gaplessAfter ? number == before + 1 : number > before,
          "tick " + number + " follows " + before);
    }
  }

  /** A subscriber that asks for nothing by itself, and cancels once it has so many elements. */
  static final class Taker<T> extends BaseSubscriber<T> {
    private final Round round;
    private final Consumer<T> action;
    private int wanted;

    Taker(Round round, int wanted, Consumer<T> action) {
      this.round = round;
      this.wanted = wanted;
      this.action = action;
    }

    void finish(boolean cancels) {
      if (cancels) {
        cancel();
      }
      round.ledger.expect("a stream has given what was requested", this::isDisposed);
    }

    @Override
    protected void hookOnSubscribe(Subscription subscription) {}

    @Override
    protected void hookOnNext(T element) {
      round.callbacks.run(
          () -> {
            action.accept(element);
            round.ledger.check(--wanted >= 0, "a stream gives more than was requested");
            if (wanted == 0) {
              cancel();
            }
          });
    }

    @Override
    protected void hookOnError(Throwable error) {
      round.excuseLater(error);
    }

    @Override
    protected void hookOnComplete() {
      round.ledger.check(round.isEnding(), "a stream completes on an open bus");
    }
  }
}
