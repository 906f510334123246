package org.sdbus4j.fault.schedule;

import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Mirror;
import org.sdbus4j.TreeMirror;
import org.sdbus4j.fault.schedule.Gauges.Gauge;
import reactor.core.publisher.Flux;

/** A round's mirrors. Each must come to equal its service, and its streams must end with it. */
final class Mirrors {
  private record Open(String kind, BooleanSupplier isCurrent, Runnable close) {}

  private final Round round;
  private final Gauges gauges;
  private final Queue<Open> open = new ConcurrentLinkedQueue<>();

  Mirrors(Round round, Gauges gauges) {
    this.round = round;
    this.gauges = gauges;
  }

  void step(SplittableRandom random) {
    switch (random.nextInt(8)) {
      case 0 -> openNow(() -> round.bus.mirror(Gauge.class, Gauges.NAME, Gauges.MAIN), this::keep);
      case 1 -> openNow(() -> round.bus.mirrorTree(Gauges.NAME, "/"), this::keepTree);
      case 2 -> openLater(round.bus.mirrorAsync(Gauge.class, Gauges.NAME, Gauges.MAIN), this::keep);
      case 3 -> openLater(round.bus.mirrorTreeAsync(Gauges.NAME, "/"), this::keepTree);
      case 4 -> closeOldest();
      default -> {}
    }
    for (int left = random.nextInt(4); left > 0; left--) {
      gauges.change(random);
    }
    open.forEach(this::expectCurrent);
  }

  private <M> void openNow(Supplier<M> opening, Consumer<M> keep) {
    try {
      keep.accept(opening.get());
    } catch (BusException e) {
      excuse(e);
    }
  }

  private <M> void openLater(CompletableFuture<M> opening, Consumer<M> keep) {
    Runnable ended = round.ledger.expectOnce("the opening of a mirror ends");
    var unused =
        opening
            .thenAccept(keep)
            .whenComplete(
                (none, error) -> {
                  if (error != null) {
                    excuse(error.getCause());
                  }
                  ended.run();
                });
  }

  /** An owner that is replaced may leave without answering the first fetch. */
  private void excuse(Throwable error) {
    if (!(error instanceof BusException failure && failure.errorName().equals(ErrorNames.NO_REPLY))
        && !(error instanceof IllegalStateException && round.isEnding())) {
      round.excuseLater(error);
    }
  }

  private void keep(Mirror<Gauge> mirror) {
    AtomicLong level = new AtomicLong();
    AtomicLong copy = new AtomicLong();
    follow(mirror.proxy().levelChanges(), level::set);
    follow(mirror.proxy().copyChanges(), copy::set);
    add(
        new Open(
            "a mirror",
            () -> {
              long wanted = gauges.levels.get(Gauges.MAIN);
              return level.get() == wanted
                  && copy.get() == wanted
                  && mirror.proxy().level() == wanted;
            },
            mirror::close));
  }

  private void keepTree(TreeMirror tree) {
    follow(tree.events(), event -> {});
    add(
        new Open(
            "a tree",
            () -> {
              Map<String, Long> levels = new HashMap<>();
              tree.objects(Gauge.class)
                  .forEach((path, gauge) -> levels.put(path.toString(), gauge.level()));
              return levels.equals(gauges.levels);
            },
            tree::close));
  }

  private <T> void follow(Flux<T> stream, Consumer<T> next) {
    AtomicBoolean ended = new AtomicBoolean();
    stream
        .doFinally(how -> ended.set(true))
        .subscribe(value -> round.callbacks.run(() -> next.accept(value)), this::excuse);
    round.atLast(() -> round.ledger.expect("a mirror's stream ends", ended::get));
  }

  private void add(Open mirror) {
    open.add(mirror);
    expectCurrent(mirror);
  }

  private void closeOldest() {
    Open oldest = open.poll();
    if (oldest != null) {
      oldest.close.run();
    }
  }

  private void expectCurrent(Open mirror) {
    round.ledger.expect(
        mirror.kind + " equals its service",
        () -> {
          try {
            return round.isEnding() || !open.contains(mirror) || mirror.isCurrent.getAsBoolean();
          } catch (BusException | IllegalStateException betweenOwnersOrClosed) {
            return false;
          }
        });
  }
}
