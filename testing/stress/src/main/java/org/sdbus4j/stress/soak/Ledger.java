package org.sdbus4j.stress.soak;

import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** What has happened, what has begun and not ended, and what went wrong. */
final class Ledger {
  private final Map<String, AtomicLong> counts = new ConcurrentHashMap<>();
  private final AtomicLong open = new AtomicLong();
  final Queue<Throwable> faults = new ConcurrentLinkedQueue<>();

  void count(String event) {
    count(event, 1);
  }

  void count(String event, long times) {
    counts.computeIfAbsent(event, unused -> new AtomicLong()).addAndGet(times);
  }

  void check(boolean condition, String fault) {
    if (!condition) {
      faults.add(new AssertionError(fault));
    }
  }

  /** Begins something that must end exactly once, and returns what takes its outcome. */
  Consumer<String> begin(String kind) {
    AtomicBoolean ended = new AtomicBoolean();
    open.incrementAndGet();
    return outcome -> {
      check(!ended.getAndSet(true), kind + " ended twice");
      count(kind + " " + outcome);
      open.decrementAndGet();
    };
  }

  long open() {
    return open.get();
  }

  /** Prints the counts and the first faults, and exits with 1 if there is any fault. */
  void reportAndExit(String run) {
    new TreeMap<>(counts).forEach((event, count) -> System.out.println(count + " " + event));
    faults.stream().limit(10).forEach(Throwable::printStackTrace);
    System.out.println(run + ": " + faults.size() + " faults");
    System.exit(faults.isEmpty() ? 0 : 1);
  }
}
