package org.sdbus4j.internal.bus;

import java.util.concurrent.ThreadLocalRandom;

/**
 * The pauses between attempts to connect, in nanoseconds. They vary, so that clients spread out.
 */
final class Backoff {
  private static final long SHORTEST = 10_000_000;
  private static final long LONGEST = 2_000_000_000;
  private static final long STEP = 2_000_000;

  private long failed;
  private long shortLived;

  /** An attempt has failed. The pause doubles until one succeeds. */
  long afterFailure() {
    failed = Math.min(Math.max(2 * failed, SHORTEST), LONGEST);
    return varied(failed);
  }

  /**
   * A connection was lost at that age. The pause grows by small steps while they die young: a bus
   * that restarts a few times is followed at once, and one that always hangs up is seldom asked.
   */
  long afterLoss(long age) {
    failed = 0;
    shortLived = age < LONGEST ? Math.min(shortLived + STEP, LONGEST) : STEP;
    return varied(shortLived);
  }

  private static long varied(long pause) {
    return ThreadLocalRandom.current().nextLong(pause / 2, pause + 1);
  }
}
