package org.sdbus4j.fault.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.internal.support.ThisUser;
import org.sdbus4j.kdbus.FileAccess;
import org.sdbus4j.kdbus.KdbusBus;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.PrivateBus;

/**
 * Threads run seeded programs on one bus under seeded delays, and the bus must keep its promises.
 *
 * <p>A seed fixes the programs and the delays but not the operating system's scheduler, so a
 * failure may take several runs of its seed to come back.
 */
@Timeout(value = 1, unit = TimeUnit.DAYS) // Each wait has its own limit, however many seeds run.
class SeededScheduleTest {
  private static final String MOUNT = "sdbus4j.test.kdbus";
  private static final long FIRST = Long.getLong("sdbus4j.test.seed", 0);
  private static final int SEEDS = Integer.getInteger("sdbus4j.test.seeds", 10);
  private static final int REPEATS = Integer.getInteger("sdbus4j.test.repeats", 1);

  @Test
  void promisesHoldOnASocket() {
    try (PrivateBus daemon = PrivateBus.start()) {
      runSeeds(daemon.address());
    }
  }

  @Test
  void promisesHoldOnTheEmbeddedBus() {
    try (EmbeddedBus embedded = EmbeddedBus.start()) {
      runSeeds(embedded.address());
    }
  }

  @Test
  @EnabledIfSystemProperty(named = MOUNT, matches = ".+", disabledReason = "This needs a kdbusfs")
  void promisesHoldInTheKernel() {
    String name = ThisUser.uid() + "-schedules-" + ProcessHandle.current().pid();
    try (KdbusBus kernel =
        KdbusBus.create(Path.of(System.getProperty(MOUNT)), name, FileAccess.USER)) {
      runSeeds(kernel.address());
    }
  }

  private static void runSeeds(String address) {
    ExecutorService pool = Executors.newFixedThreadPool(3);
    try {
      for (long i = 0; i < (long) SEEDS * REPEATS; i++) {
        run(FIRST + i / REPEATS, address, pool);
      }
    } finally {
      pool.shutdown();
    }
  }

  private static void run(long seed, String address, ExecutorService pool) {
    SplittableRandom random = new SplittableRandom(seed);
    Plan plan = Plan.of(seed, random);
    try (CapturedLog log = new CapturedLog();
        Service service = new Service(address);
        Round round = new Round(plan, service, pool)) {
      try {
        new Schedule(round, random).run();
        assertThat(log.entries()).noneMatch(entry -> entry.startsWith("SEVERE"));
      } catch (RuntimeException | AssertionError e) {
        throw new AssertionError(
            "Seed " + seed + ": " + e.getMessage() + "\n" + plan + "\n" + log.entries() + stacks(),
            e);
      }
    }
  }

  private static String stacks() {
    StringBuilder text = new StringBuilder();
    Thread.getAllStackTraces()
        .forEach(
            (thread, frames) -> {
              text.append("\n\n").append(thread.getName()).append(' ').append(thread.getState());
              for (StackTraceElement frame : frames) {
                text.append("\n    ").append(frame);
              }
            });
    return text.toString();
  }
}
