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
 * What waits for dispatch, in which order it goes, and who pays when it is full. Not thread-safe.
 *
 * <p>The order is that of arrival. Only in an overload does a caller that floods get a lane of its
 * own, which takes turns with all the rest. What one sender sent keeps its order, unless it gives
 * up a name meanwhile.
 */
final class Backlog {
  /** Which callers give way to the others. */
  enum GiveWay {
    NOBODY,
    /** Those with more than an equal share of a full queue. */
    HEAVY,
    /** Those, and all with many calls waiting. */
    HEAVY_OR_MANY
  }

  private static final int MANY_CALLS = 32;

  /** How many other entries may go between two from the lanes. */
  private static final int LINE_TURNS = 16;

  private final long limit;
  private final EntryList line = new EntryList();

  /** In the order of their turns. None is empty, and each is older than its peer's in the line. */
  private final Map<String, EntryList> lanes = new LinkedHashMap<>();

  /** The messages of each sender. They are listed only from the first need until all have gone. */
  private @Nullable Map<String, Share> shares;

  private int size;
  private long weight;
  private int lineTurns;
  private boolean lanesClosed;

  /** The weight of the entries that came while the queue was full. */
  private long extraWeight;

  /** A message or a task. */
  static final class Entry {
    final Object work;
    final int weight;

    /** The peer whose order this belongs to, or "" for none. */
    String peer;

    /** In the bus's word that a well-known name has changed hands: who had it. */
    @Nullable String formerOwner;

    @Nullable EntryList list;
    @Nullable Entry previous;
    @Nullable Entry next;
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
    final ArrayDeque<Entry> messages = new ArrayDeque<>(2);
    int calls;
    long weight;
  }

  Backlog(long limit) {
    this.limit = limit;
  }

  static String senderOf(BusMessage message) {
    return Objects.requireNonNullElse(message.sender(), "");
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

  /** Whether a caller that has to give way is in a lane, or has filled the queue. */
  boolean isFlooded(GiveWay who) {
    if (hasLanes() || who == GiveWay.NOBODY || !isFull()) {
      return hasLanes();
    }
    Share largest = largestShare();
    return largest != null && largest.calls > 1;
  }

  /**
   * Finds room for a message though reading should have paused, and says whether there is any.
   * There is none for the sender that has most waiting. The others may pass the limit by half, and
   * after that they push out that sender's newest messages.
   */
  boolean makeRoom(BusMessage message, List<BusMessage> pushedOut) {
    Share own = shares().get(senderOf(message));
    long wanted = (own == null ? 0 : own.weight) + message.weight();
    Share largest = largestShare();
    boolean smaller = largest != null && wanted <= largest.weight;
    if (!isFull() || (extraWeight < limit / 2 && (own == null || smaller))) {
      return true;
    }
    if (largest == null || !smaller) {
      return false;
    }
    for (long freed = 0; freed < message.weight(); ) {
      Entry newest = largest.messages.getLast();
      freed += newest.weight;
      remove(newest);
      pushedOut.add((BusMessage) newest.work);
    }
    return true;
  }

  void add(Entry entry) {
    entry.extra = isFull();
    line.addLast(entry);
    count(entry, 1);
  }

  void remove(Entry entry) {
    unlink(entry);
    count(entry, -1);
  }

  /** The entry leaves its peer's order, so no lane takes it again. */
  void moveToFront(Entry entry) {
    unlink(entry);
    entry.peer = "";
    line.addFirst(entry);
  }

  @Nullable Entry poll(GiveWay who) {
    if (who != GiveWay.NOBODY || hasLanes()) {
      fillLanes(who);
    }
    Entry next =
        hasLanes() && (line.isEmpty() || ++lineTurns > LINE_TURNS)
            ? nextLane().first()
            : line.first();
    if (next != null) {
      remove(next);
    }
    return next;
  }

  /** Puts what waits in lanes back in the line, and opens no more. */
  void closeLanes() {
    lanesClosed = true;
    for (EntryList lane : List.copyOf(lanes.values())) {
      for (Entry entry = lane.last(); entry != null; entry = lane.last()) {
        moveToFront(entry);
      }
    }
  }

  private void unlink(Entry entry) {
    EntryList list = Objects.requireNonNull(entry.list);
    list.remove(entry);
    if (list != line && list.isEmpty()) {
      lanes.remove(entry.peer);
    }
  }

  private void fillLanes(GiveWay who) {
    for (Entry head = line.first(); head != null; head = line.first()) {
      EntryList lane = lanes.get(head.peer);
      if (lane == null) {
        if (head.formerOwner != null) {
          releaseAllButCalls(head.formerOwner);
        }
        if (lanesClosed || !head.isCall() || !floods(head.peer, who)) {
          return;
        }
        lane = new EntryList();
        lanes.put(head.peer, lane);
      }
      line.remove(head);
      lane.addLast(head);
    }
  }

  /** A signal that came behind the loss of its sender's name would match no rule for that name. */
  private void releaseAllButCalls(String peer) {
    EntryList lane = lanes.get(peer);
    for (Entry entry = lane == null ? null : lane.last(); entry != null; ) {
      Entry older = entry.previous;
      if (!entry.isCall()) {
        moveToFront(entry);
      }
      entry = older;
    }
  }

  private EntryList nextLane() {
    lineTurns = 0;
    String peer = lanes.keySet().iterator().next();
    EntryList lane = Objects.requireNonNull(lanes.remove(peer));
    lanes.put(peer, lane);
    return lane;
  }

  private boolean floods(String peer, GiveWay who) {
    Share share = who == GiveWay.NOBODY || peer.isEmpty() ? null : shares().get(peer);
    return share != null
        && ((who == GiveWay.HEAVY_OR_MANY && share.calls > MANY_CALLS)
            || (isFull() && share.weight >= limit / Math.max(2, shares().size())));
  }

  private @Nullable Share largestShare() {
    Share largest = null;
    for (Share share : shares().values()) {
      largest = largest == null || share.weight > largest.weight ? share : largest;
    }
    return largest;
  }

  /** There is no lane before the first use of this. */
  private Map<String, Share> shares() {
    Map<String, Share> known = shares;
    if (known == null) {
      known = new HashMap<>();
      for (Entry entry = line.first(); entry != null; entry = entry.next) {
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
    if (!(entry.work instanceof BusMessage message)) {
      return;
    }
    Share share = shares.computeIfAbsent(senderOf(message), unused -> new Share());
    share.calls += entry.isCall() ? sign : 0;
    share.weight += (long) sign * entry.weight;
    if (sign > 0) {
      share.messages.add(entry);
    } else if (share.messages.peekLast() == entry) {
      share.messages.removeLast();
    } else {
      share.messages.remove(entry);
    }
    if (share.messages.isEmpty()) {
      shares.remove(senderOf(message));
    }
  }
}
