package org.sdbus4j.fault.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.locks.LockSupport;
import org.sdbus4j.Message;

/** Callbacks that wait for calls in ways that the bus cannot see into. Each wait must end. */
final class WaitSteps {
  private WaitSteps() {}

  static void waitInCallback(Round round, SplittableRandom outer) {
    round.inCallback(
        outer,
        random -> {
          CompletableFuture<?> all = calls(round, random);
          try {
            all.join();
          } catch (CompletionException e) {
            round.excuse(e);
          }
        });
  }

  /** This callback parks on no future, so only its standing still gives it away. */
  static void stickInCallback(Round round, SplittableRandom outer) {
    if (!round.takeStall()) {
      return;
    }
    round.inCallback(
        outer,
        random -> {
          CompletableFuture<?> all = calls(round, random);
          round.ledger.expect("a stuck callback's calls end", all::isDone);
          while (!all.isDone() && !Thread.currentThread().isInterrupted()) {
            LockSupport.parkNanos(1_000_000);
          }
          var unused = all.whenComplete((none, error) -> round.excuseLater(error));
        });
  }

  /** Some of the calls have a stage that makes another, and may wait for it. */
  private static CompletableFuture<?> calls(Round round, SplittableRandom random) {
    List<CompletableFuture<?>> calls = new ArrayList<>();
    for (int left = random.nextInt(1, 4); left > 0; left--) {
      long token = random.nextLong();
      Message request = round.service.request(random.nextBoolean() ? "Echo" : "Tick", token);
      CompletableFuture<Message> first = round.bus.callAsync(request);
      CompletableFuture<Message> last =
          switch (random.nextInt(5)) {
            case 0 -> first.thenCompose(reply -> round.bus.callAsync(request));
            case 1 -> first.thenApply(reply -> round.bus.callAsync(request).join());
            case 2 -> first.thenApply(reply -> round.bus.call(request));
            default -> first;
          };
      calls.add(last.thenAccept(reply -> assertThat(Service.valueOf(reply)).isEqualTo(token)));
    }
    return CompletableFuture.allOf(calls.toArray(CompletableFuture<?>[]::new));
  }
}
