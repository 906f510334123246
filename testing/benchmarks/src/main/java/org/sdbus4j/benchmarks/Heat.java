package org.sdbus4j.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;

/**
 * Lets entries take turns, round after round, so that a slow spell of the machine hits them all.
 */
final class Heat {
  private final List<Entry> entries = new ArrayList<>();

  /** One contestant with one task, and its figures of each round. */
  static final class Entry {
    private final Supplier<Map<String, Double>> round;
    private final List<Map<String, Double>> rounds = new ArrayList<>();

    private Entry(Supplier<Map<String, Double>> round) {
      this.round = round;
    }

    /** The median of a figure over the rounds. */
    double median(String figure) {
      double[] sorted =
          rounds.stream()
              .mapToDouble(each -> Objects.requireNonNull(each.get(figure), figure))
              .sorted()
              .toArray();
      return sorted[sorted.length / 2];
    }
  }

  Entry add(Contestant contestant, String task, int count) {
    return add(() -> contestant.run(task, count));
  }

  Entry add(Supplier<Map<String, Double>> round) {
    Entry entry = new Entry(round);
    entries.add(entry);
    return entry;
  }

  /** Runs the rounds. The first ones let the JIT compilers finish, and do not count. */
  void run(int warmUps, int counted) {
    for (int round = 0; round < warmUps + counted; round++) {
      for (int turn = 0; turn < entries.size(); turn++) {
        Entry entry = entries.get((round + turn) % entries.size());
        Map<String, Double> figures = entry.round.get();
        if (round >= warmUps) {
          entry.rounds.add(figures);
        }
      }
    }
  }
}
