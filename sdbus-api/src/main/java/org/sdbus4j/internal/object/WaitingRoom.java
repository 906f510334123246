package org.sdbus4j.internal.object;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.internal.connection.Settings;

/**
 * Bounds what waiting calls hold where {@link UnfinishedCalls} cannot: their descriptors, and the
 * calls of callers that have left. Together, those callers get the share of one.
 */
final class WaitingRoom {
  private static final int DESCRIPTORS_OF_A_CALLER = 128;
  private static final int DESCRIPTORS_IN_ALL = 256;

  private final Settings limits;
  private final Map<String, Integer> descriptors = new HashMap<>();
  private int allDescriptors;

  /** The calls whose callers have left, oldest first. */
  private final Set<WaitingCall> orphans = new LinkedHashSet<>();

  private long orphanBytes;
  private int orphanDescriptors;

  WaitingRoom(Settings limits) {
    this.limits = limits;
  }

  /** Fails with LimitsExceeded. A caller's first descriptors always fit. */
  synchronized void require(String caller, int more) {
    int held = descriptors.getOrDefault(caller, 0);
    if (more > 0
        && held > 0
        && (held + more > DESCRIPTORS_OF_A_CALLER || allDescriptors + more > DESCRIPTORS_IN_ALL)) {
      throw new BusException(
          ErrorNames.LIMITS_EXCEEDED,
          "The service has "
              + held
              + " descriptors in waiting calls from this caller; wait for their replies");
    }
  }

  synchronized void enter(WaitingCall call) {
    if (call.descriptors > 0) {
      descriptors.merge(call.caller, call.descriptors, Integer::sum);
      allDescriptors += call.descriptors;
    }
  }

  synchronized void leave(WaitingCall call) {
    if (call.descriptors > 0) {
      descriptors.merge(call.caller, -call.descriptors, Integer::sum);
      descriptors.remove(call.caller, 0);
      allDescriptors -= call.descriptors;
    }
    forget(call);
  }

  /** Its caller has left. Returns the calls for which there is no more room. */
  synchronized List<WaitingCall> orphan(WaitingCall call) {
    if (call.isOver()) {
      return List.of();
    }
    orphans.add(call);
    orphanBytes += call.weight;
    orphanDescriptors += call.descriptors;
    List<WaitingCall> oldest = new ArrayList<>();
    while (orphans.size() > 1
        && (orphans.size() > limits.unfinishedCalls()
            || orphanBytes > limits.unfinishedBytes()
            || orphanDescriptors > DESCRIPTORS_OF_A_CALLER)) {
      WaitingCall first = orphans.iterator().next();
      forget(first);
      oldest.add(first);
    }
    return oldest;
  }

  private void forget(WaitingCall call) {
    if (orphans.remove(call)) {
      orphanBytes -= call.weight;
      orphanDescriptors -= call.descriptors;
    }
  }
}
