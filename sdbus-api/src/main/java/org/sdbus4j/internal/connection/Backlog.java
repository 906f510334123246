package org.sdbus4j.internal.connection;

import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.message.BusMessage;

/**
 * What waits for dispatch, and in which order it goes. Not thread-safe.
 *
 * <p>The order is that of arrival. Only in an overload does a caller with many calls waiting get a
 * lane of its own, which takes turns with all the rest. What one sender sent keeps its order,
 * unless it gives up a name meanwhile.
 */
final class Backlog {
  /** A caller with more calls than this waiting gives way in an overload. */
  private static final int MANY_CALLS = 32;

  /** How many other entries may go between two from the lanes. */
  private static final int LINE_TURNS = 16;

  private final long limit;
  private final ArrayDeque<Entry> line = new ArrayDeque<>();

  /**
   * In the order of their turns. None is empty, and each is older than its sender's in the line.
   */
  private final Map<String, ArrayDeque<Entry>> lanes = new LinkedHashMap<>();

  /** What each sender has waiting. It is counted only from its first use until all has gone. */
  private @Nullable Map<String, Share> shares;

  private int size;
  private long weight;
  private int lineTurns;
  private boolean lanesClosed;

  /** The weight of the entries that came while the queue was full. */
  private long extraWeight;

  /** A message or a task. Entries are told apart by identity. */
  static final class Entry {
    final Object work;
    final int weight;

    /** The peer whose order this belongs to, or "" for none. */
    String peer;

    /** In the bus's word that a well-known name has changed hands: who had it. */
    @Nullable String formerOwner;

    private boolean extra;

    Entry(Object work, int weight, String peer) {
      this.work = work;
      this.weight = weight;
      this.peer = peer;
    }

    boolean isCall() {
      return work instanceof BusMessage message && message.type() == MessageType.METHOD_CALL;
    }
  }

  private static final class Share {
    int calls;
    long weight;
  }

  Backlog(long limit) {
    this.limit = limit;
  }

  int size() {
    return size;
  }

  boolean isFull() {
    return weight >= limit;
  }

  boolean hasLanes() {
    return !lanes.isEmpty();
  }

  /**
   * Whether to take a peer's message though reading should have paused. Those who did not fill the
   * queue may pass its limit by half.
   */
  boolean admits(String peer) {
    return !isFull() || (extraWeight < limit / 2 && !hasMoreThanItsShare(peer));
  }

  void add(Entry entry) {
    entry.extra = isFull();
    line.add(entry);
    count(entry, 1);
  }

  void remove(Entry entry) {
    unlink(entry);
    count(entry, -1);
  }

  void moveToFront(Entry entry) {
    unlink(entry);
    putFirst(entry);
  }

  private void unlink(Entry entry) {
    ArrayDeque<Entry> lane = lanes.get(entry.peer);
    if (!line.removeLastOccurrence(entry) && lane != null && lane.remove(entry) && lane.isEmpty()) {
      lanes.remove(entry.peer);
    }
  }

  /** The entry leaves its peer's order, so no lane takes it again. */
  private void putFirst(Entry entry) {
    if (shares != null) {
      count(shares, entry, -1);
    }
    entry.peer = "";
    if (shares != null) {
      count(shares, entry, 1);
    }
    line.addFirst(entry);
  }

  @Nullable Entry poll(boolean overloaded) {
    if (overloaded || hasLanes()) {
      fillLanes(overloaded);
    }
    Entry next =
        hasLanes() && (line.isEmpty() || ++lineTurns > LINE_TURNS) ? pollLanes() : line.poll();
    if (next != null) {
      count(next, -1);
    }
    return next;
  }

  private void fillLanes(boolean overloaded) {
    for (Entry head = line.peek(); head != null; head = line.peek()) {
      ArrayDeque<Entry> lane = lanes.get(head.peer);
      if (lane == null) {
        if (head.formerOwner != null) {
          releaseAllButCalls(head.formerOwner);
        }
        if (!overloaded || lanesClosed || !head.isCall() || !floods(head.peer)) {
          return;
        }
        lane = new ArrayDeque<>();
        lanes.put(head.peer, lane);
      }
      lane.add(line.remove());
    }
  }

  /** A signal that came behind the loss of its sender's name would match no rule for that name. */
  private void releaseAllButCalls(String peer) {
    ArrayDeque<Entry> lane = lanes.get(peer);
    if (lane == null) {
      return;
    }
    List<Entry> others = lane.stream().filter(entry -> !entry.isCall()).toList();
    lane.removeIf(entry -> !entry.isCall());
    if (lane.isEmpty()) {
      lanes.remove(peer);
    }
    for (int i = others.size() - 1; i >= 0; i--) {
      putFirst(others.get(i));
    }
  }

  /** Puts what waits in lanes back in the line, and opens no more. */
  void closeLanes() {
    lanesClosed = true;
    lanes.values().forEach(lane -> lane.descendingIterator().forEachRemaining(line::addFirst));
    lanes.clear();
  }

  private Entry pollLanes() {
    lineTurns = 0;
    String peer = lanes.keySet().iterator().next();
    ArrayDeque<Entry> lane = Objects.requireNonNull(lanes.remove(peer));
    Entry next = lane.remove();
    if (!lane.isEmpty()) {
      lanes.put(peer, lane);
    }
    return next;
  }

  private boolean floods(String peer) {
    Share share = shares().get(peer);
    return !peer.isEmpty()
        && share != null
        && (share.calls > MANY_CALLS || (isFull() && hasMoreThanItsShare(peer)));
  }

  private boolean hasMoreThanItsShare(String peer) {
    Share share = shares().get(peer);
    return share != null && share.weight >= limit / Math.max(2, shares().size());
  }

  private Map<String, Share> shares() {
    Map<String, Share> known = shares;
    if (known == null) {
      known = new HashMap<>();
      for (Entry entry : line) {
        count(known, entry, 1);
      }
      shares = known;
    }
    return known;
  }

  private void count(Entry entry, int sign) {
    size += sign;
    weight += (long) sign * entry.weight;
    extraWeight += entry.extra ? (long) sign * entry.weight : 0;
    if (size == 0) {
      shares = null;
    } else if (shares != null) {
      count(shares, entry, sign);
    }
  }

  private static void count(Map<String, Share> shares, Entry entry, int sign) {
    if (entry.weight > 0) {
      Share share = shares.computeIfAbsent(entry.peer, unused -> new Share());
      share.calls += entry.isCall() ? sign : 0;
      share.weight += (long) sign * entry.weight;
      if (share.weight == 0) {
        shares.remove(entry.peer);
      }
    }
  }
}
