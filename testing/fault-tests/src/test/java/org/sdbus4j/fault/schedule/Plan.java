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
    DIRECT_EXECUTOR,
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
    List<Step> kinds = List.of(Step.values());
    steps.add(kinds.get(Math.floorMod(-1 - seed, kinds.size()))); // Each kind has its turn.
    for (int i = random.nextInt(1, 7); i > 0; i--) {
      steps.add(pick(kinds, random));
    }
    if (steps.contains(Step.INTERRUPT)) {
      // An interrupt would fail the peers of these steps, or a reply that they count on.
      steps.removeAll(
          List.of(
              Step.GUARDED_CALL,
              Step.GUARDED_CALL_TO_ITSELF,
              Step.GUARDED_CALL_OF_A_LEAVER,
              Step.MIRROR));
    }
    return new Plan(
        seed,
        Dispatch.values()[Math.floorMod(seed + seed / 4, 4)],
        Ending.values()[Math.floorMod(seed, 4)],
        List.copyOf(steps),
        random.nextInt(2, 6),
        random.nextInt(5) == 0);
  }

  static <T> T pick(List<T> choices, SplittableRandom random) {
    return choices.get(random.nextInt(choices.size()));
  }

  /** Without descriptors, the connection uses the JDK's own socket. */
  boolean passesDescriptors() {
    return seed % 7 != 4;
  }

  boolean serves() {
    return has(Step.GUARDED_CALL)
        || has(Step.GUARDED_CALL_TO_ITSELF)
        || has(Step.GUARDED_CALL_OF_A_LEAVER);
  }

  /** Whether callbacks may be held up for so long that futures complete out of turn. */
  boolean stalls() {
    return has(Step.WAIT_IN_CALLBACK) || has(Step.STICK_IN_CALLBACK) || serves();
  }

  boolean has(Step step) {
    return steps.contains(step);
  }
}
