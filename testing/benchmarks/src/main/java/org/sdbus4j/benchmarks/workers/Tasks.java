package org.sdbus4j.benchmarks.workers;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.management.ThreadMXBean;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** The loop of a contestant, and its ways to measure. */
final class Tasks {
  static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  @SuppressWarnings("UnusedVariable") // It keeps the compiler from dropping the work.
  private static volatile @Nullable Object sink;

  private Tasks() {}

  /** Does something that many times, and answers with {@code name=number} pairs. */
  interface Task {
    String run(int count) throws Exception;
  }

  /** Runs tasks until the input ends, adding to each answer the bytes allocated per count. */
  static void serve(Map<String, Task> tasks) throws Exception {
    System.out.println("ready");
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      String[] words = line.split(" ", 2);
      int count = Integer.parseInt(words[1]);
      long before = allocated();
      String figures = Objects.requireNonNull(tasks.get(words[0]), words[0]).run(count);
      System.out.println(figures + " bytes=" + (allocated() - before) / count);
    }
    System.exit(0);
  }

  /** The task whose figures are the median and the 99th percentile of the time of one step. */
  static Task median(Callable<?> step) {
    return count -> {
      long[] times = new long[count];
      for (int i = 0; i < count; i++) {
        long start = System.nanoTime();
        sink = step.call();
        times[i] = System.nanoTime() - start;
      }
      Arrays.sort(times);
      return "us=" + times[count / 2] / 1e3 + " p99=" + times[count * 99 / 100] / 1e3;
    };
  }

  /** The task whose figure is the mean time of one step, which includes garbage collection. */
  static Task mean(Callable<?> step) {
    return count -> {
      long start = System.nanoTime();
      for (int i = 0; i < count; i++) {
        sink = step.call();
      }
      return each(start, count);
    };
  }

  /** The task that shares the steps among 8 threads. Its figure is the whole time per step. */
  static Task onEightThreads(Callable<?> step) {
    ExecutorService threads = Executors.newFixedThreadPool(8);
    Task share = mean(step);
    return count -> {
      Callable<String> work = () -> share.run(count / 8);
      long start = System.nanoTime();
      for (Future<String> done : threads.invokeAll(Collections.nCopies(8, work))) {
        done.get();
      }
      return each(start, count / 8 * 8);
    };
  }

  static String each(long start, int count) {
    return "us=" + (System.nanoTime() - start) / 1e3 / count;
  }

  static long liveHeap() {
    // The serial collector leaves some garbage in place, but for every fourth time.
    long least = Long.MAX_VALUE;
    for (int i = 0; i < 4; i++) {
      ManagementFactory.getMemoryMXBean().gc();
      least = Math.min(least, ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
    }
    return least;
  }

  /** Heap and threads per connection, with that many open. */
  static Task footprint(Callable<AutoCloseable> connect) {
    return count -> {
      connect.call().close();
      AutoCloseable[] connections = new AutoCloseable[count];
      long heap = liveHeap();
      int threads = THREADS.getThreadCount();
      for (int i = 0; i < count; i++) {
        connections[i] = connect.call();
      }
      String figures =
          "heap="
              + (liveHeap() - heap) / count
              + " threads="
              + (THREADS.getThreadCount() - threads) / (double) count;
      for (AutoCloseable connection : connections) {
        connection.close();
      }
      return figures;
    };
  }

  /** Fails a run whose result is wrong, so that no figure comes from broken work. */
  static void check(boolean condition, String fault) {
    if (!condition) {
      throw new IllegalStateException(fault);
    }
  }

  private static long allocated() {
    return Arrays.stream(THREADS.getThreadAllocatedBytes(THREADS.getAllThreadIds())).sum();
  }
}
