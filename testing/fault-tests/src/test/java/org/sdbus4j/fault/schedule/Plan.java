package org.sdbus4j.fault.schedule;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/**
 * What a seed decides for a whole round.
 *
 * @param steps the few kinds of step that the programs draw from. With all kinds at once, their
 *     traffic would make up for any wake-up that is lost.
 * @param tight whether the read queue is so small that it fills
 */
record Plan(
    long seed, Dispatch dispatch, Ending ending, List<Step> steps, int threads, boolean tight) {
  enum Dispatch {
    OWN_THREAD,
    EXECUTOR,
    MANUAL
  }

  enum Ending {
    LAST_UNREF,
    DISCONNECT,
    FLUSH_CLOSE,
    LOSS
  }

  static Plan of(long seed, SplittableRandom random) {
    List<Step> steps = new ArrayList<>();
    for (int i = random.nextInt(2, 8); i > 0; i--) {
      steps.add(pick(List.of(Step.values()), random));
    }
    return new Plan(
        seed,
        Dispatch.values()[Math.floorMod(seed, 3)],
        Ending.values()[Math.floorMod(seed, 4)],
        List.copyOf(steps),
        random.nextInt(2, 6),
        random.nextInt(5) == 0);
  }

  static <T> T pick(List<T> choices, SplittableRandom random) {
    return choices.get(random.nextInt(choices.size()));
  }

  boolean has(Step step) {
    return steps.contains(step);
  }
}
