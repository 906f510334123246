package org.sdbus4j.kdbus.internal.connection;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.sdbus4j.BusException;
import org.sdbus4j.MatchRule;
import org.sdbus4j.kdbus.internal.abi.Limits;

/**
 * A connection's rules, and their entries in the kernel. It belongs to the writer.
 *
 * <p>Rules share equal entries. The kernel holds 256, so the last few are kept for entries that let
 * through all of a kind, and a rule never fails for lack of room.
 */
final class KernelMatches {
  private final ConnectedDevice handle;
  private final Map<KernelMatch, Installed> installed = new HashMap<>();
  private final Map<MatchRule, Deque<List<KernelMatch>>> rules = new HashMap<>();
  private long lastCookie;

  private static final class Installed {
    final long cookie;
    int users;

    Installed(long cookie) {
      this.cookie = cookie;
    }
  }

  KernelMatches(ConnectedDevice handle) {
    this.handle = handle;
  }

  void addImplied() {
    for (KernelMatch entry : KernelMatch.implied(handle.id)) {
      acquire(entry);
    }
  }

  void add(MatchRule rule) {
    List<KernelMatch> held = new ArrayList<>();
    try {
      for (KernelMatch entry : KernelMatch.of(rule, handle.bloom)) {
        held.add(acquire(entry));
      }
    } catch (BusException e) {
      held.forEach(this::release);
      throw e;
    }
    rules.computeIfAbsent(rule, unused -> new ArrayDeque<>(1)).push(held);
  }

  /** Removes one copy of a rule, and says whether there was one. */
  boolean remove(MatchRule rule) {
    Deque<List<KernelMatch>> copies = rules.get(rule);
    if (copies == null) {
      return false;
    }
    List<KernelMatch> held = copies.pop();
    if (copies.isEmpty()) {
      rules.remove(rule);
    }
    held.forEach(this::release);
    return true;
  }

  boolean contains(MatchRule rule) {
    return rules.containsKey(rule);
  }

  private KernelMatch acquire(KernelMatch wanted) {
    boolean fits =
        installed.size() < Limits.MATCH_MAX - KernelMatch.KINDS || installed.containsKey(wanted);
    KernelMatch entry = fits ? wanted : wanted.widest();
    Installed state = installed.get(entry);
    if (state == null) {
      state = new Installed(++lastCookie);
      handle.addMatch(state.cookie, entry);
      installed.put(entry, state);
    }
    state.users++;
    return entry;
  }

  private void release(KernelMatch entry) {
    Installed state = Objects.requireNonNull(installed.get(entry));
    if (--state.users == 0) {
      installed.remove(entry);
      handle.removeMatch(state.cookie);
    }
  }
}
