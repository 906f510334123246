package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.TICKS;
import static org.sdbus4j.contract.Example.number;
import static org.sdbus4j.contract.Example.upTo;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.TestBus;

/**
 * What a receiver has of a flood of ticks. Every bus owes it all of them in order, but for the
 * kernel, which queues 256: it owes all, or a reported overflow.
 *
 * @param end fails with the report
 */
record Flood(List<Integer> seen, CompletableFuture<?> end) {
  /** Collects ticks with a match handler. */
  static Flood at(Bus receiver) {
    Flood flood = new Flood(new CopyOnWriteArrayList<>(), new CompletableFuture<>());
    receiver
        .addMatch(TICKS, tick -> flood.seen.add(number(tick)), flood.end::completeExceptionally)
        .setFloating(true);
    return flood;
  }

  void assertWholeOrReported(TestBus buses, int count) {
    Await.until("the flood is over", () -> seen.size() >= count || end.isDone());
    if (buses.isKernel() && end.isDone()) {
      assertThat(end.handle((value, failure) -> failure).join())
          .isInstanceOfSatisfying(
              BusException.class, e -> assertThat(e.errno()).isEqualTo(Errno.ENOBUFS))
          .hasMessageContaining("kdbus dropped");
      assertThat(List.copyOf(seen)).isSorted().doesNotHaveDuplicates();
    } else {
      assertThat(end).isNotDone();
      assertThat(seen).isEqualTo(upTo(count));
    }
  }
}
