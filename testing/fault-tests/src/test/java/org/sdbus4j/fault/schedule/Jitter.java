package org.sdbus4j.fault.schedule;

import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * Short delays at named points, drawn from a seed.
 *
 * <p>Each seed slows a few points down a lot and leaves most alone, since a race needs one thread
 * to stand still while the others run at full speed.
 */
final class Jitter {
  private final long seed;
  private final AtomicLong draws = new AtomicLong();

  Jitter(long seed) {
    this.seed = mix(seed);
  }

  /** May yield, spin or park. */
  void pause(String point) {
    long nanos = draw(point);
    if (nanos > 50_000) {
      LockSupport.parkNanos(nanos);
    } else {
      spin(nanos);
    }
  }

  /** May yield or spin, for the places where parking would use up the permit of a wake-up. */
  void stumble(String point) {
    spin(draw(point) / 16);
  }

  /** Whether a mishap happens now: often with half of the seeds, and never with the others. */
  boolean strikes(String mishap) {
    return (mix(seed + mishap.hashCode()) & 1) == 0 && mix(seed + draws.incrementAndGet()) % 4 == 0;
  }

  boolean drawsOneIn(int chances) {
    return mix(seed + draws.incrementAndGet()) % chances == 0;
  }

  private long draw(String point) {
    boolean slow = (mix(seed + point.hashCode()) & 7) == 0;
    long draw = mix(seed + draws.incrementAndGet()) >>> 1;
    if (slow) {
      return draw % 3 == 0 ? draw % 800_000 : 0;
    }
    return draw % 13 == 0 ? draw % 60_000 : 0;
  }

  @SuppressWarnings("ThreadPriorityCheck") // Upsetting the scheduler is the purpose.
  private static void spin(long nanos) {
    if (nanos % 8 == 1) {
      Thread.yield();
    } else if (nanos > 0) {
      long end = System.nanoTime() + nanos;
      while (System.nanoTime() - end < 0) {
        Thread.onSpinWait();
      }
    }
  }

  private static long mix(long value) {
    return new SplittableRandom(value).nextLong();
  }
}
