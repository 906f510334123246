package org.sdbus4j.embedded.internal.model;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.abi.Kdbus;

/**
 * All matches of a bus, each filed under one thing that it cannot do without: a sender, a name, a
 * connection or a bloom bit. A broadcast looks only at the shelves that it could satisfy.
 */
final class BroadcastIndex {
  /** A match and its place. */
  static final class Filing {
    final MatchEntry match;
    private final Shelf shelf;
    private int position;

    private Filing(MatchEntry match, Shelf shelf) {
      this.match = match;
      this.shelf = shelf;
      this.position = shelf.filings.size();
    }
  }

  private static final class Shelf {
    final List<Filing> filings = new ArrayList<>(1);

    /**
     * For each filing, the index and the bits of the fullest word of its mask. These rule out most
     * matches without a visit to them, which would miss the cache.
     */
    long[] samples = new long[2];

    /** The table that holds this shelf while it is in use, if any. */
    final @Nullable Map<?, Shelf> table;

    final @Nullable Object key;

    Shelf(@Nullable Map<?, Shelf> table, @Nullable Object key) {
      this.table = table;
      this.key = key;
    }
  }

  private final Map<Long, Shelf> bySenderId = new HashMap<>();
  private final Map<String, Shelf> bySenderName = new HashMap<>();
  private final Map<Long, Shelf> byFormerId = new HashMap<>();
  private final Map<String, Shelf> byChangedName = new HashMap<>();
  private final Shelf anySignal = new Shelf(null, null);
  private final Shelf anyNotification = new Shelf(null, null);
  private final Shelf anything = new Shelf(null, null);
  private final @Nullable Shelf[] byBit;

  /** The bits that have a shelf. */
  private final long[] shelvedBits;

  BroadcastIndex(int bloomBytes) {
    byBit = new Shelf[bloomBytes * Byte.SIZE];
    shelvedBits = new long[bloomBytes / Long.BYTES];
  }

  Filing add(MatchEntry match) {
    Filing filing = new Filing(match, shelfFor(match));
    Shelf shelf = filing.shelf;
    shelf.filings.add(filing);
    if (shelf.samples.length == 2 * filing.position) {
      shelf.samples = Arrays.copyOf(shelf.samples, 2 * shelf.samples.length);
    }
    long[] mask = hasPlainMask(match) ? match.masks.get(0) : new long[1];
    int fullest = 0;
    for (int word = 1; word < mask.length; word++) {
      if (Long.bitCount(mask[word]) > Long.bitCount(mask[fullest])) {
        fullest = word;
      }
    }
    shelf.samples[2 * filing.position] = fullest;
    shelf.samples[2 * filing.position + 1] = mask[fullest];
    return filing;
  }

  void remove(Filing filing) {
    Shelf shelf = filing.shelf;
    Filing last = shelf.filings.remove(shelf.filings.size() - 1);
    if (last != filing) {
      System.arraycopy(shelf.samples, 2 * last.position, shelf.samples, 2 * filing.position, 2);
      last.position = filing.position;
      shelf.filings.set(last.position, last);
    } else if (shelf.filings.isEmpty() && shelf.table != null) {
      shelf.table.remove(shelf.key);
    }
  }

  /** The connections that have a match for a signal, each once. */
  List<ConnectedPeer> subscribers(MessageInFlight signal, long serial) {
    List<ConnectedPeer> found = new ArrayList<>();
    collect(anything, signal, serial, found);
    collect(anySignal, signal, serial, found);
    collect(bySenderId.get(signal.sender.id), signal, serial, found);
    Set<String> claimed = signal.sender.claims.keySet();
    for (String name : claimed.size() < bySenderName.size() ? claimed : bySenderName.keySet()) {
      if (signal.sender.owns(name)) {
        collect(bySenderName.get(name), signal, serial, found);
      }
    }
    for (int word = 0; word < shelvedBits.length; word++) {
      for (long bits = shelvedBits[word] & signal.filterWord(word); bits != 0; bits &= bits - 1) {
        collect(byBit[word * Long.SIZE + Long.numberOfTrailingZeros(bits)], signal, serial, found);
      }
    }
    return found;
  }

  /** The connections that have a match for a notification, each once. */
  List<ConnectedPeer> subscribers(Notification notification, long serial) {
    List<ConnectedPeer> found = new ArrayList<>();
    for (Shelf shelf :
        new Shelf[] {
          anything,
          anyNotification,
          byFormerId.get(notification.oldId()),
          byChangedName.get(notification.name())
        }) {
      for (Filing filing : shelf == null ? List.<Filing>of() : shelf.filings) {
        if (filing.match.holds(notification)) {
          note(filing.match.subscriber, serial, found);
        }
      }
    }
    return found;
  }

  private static void collect(
      @Nullable Shelf shelf, MessageInFlight signal, long serial, List<ConnectedPeer> found) {
    for (int i = 0; shelf != null && i < shelf.filings.size(); i++) {
      if ((shelf.samples[2 * i + 1] & ~signal.filterWord((int) shelf.samples[2 * i])) != 0) {
        continue;
      }
      MatchEntry match = shelf.filings.get(i).match;
      if (match.holds(signal)) {
        note(match.subscriber, serial, found);
      }
    }
  }

  private static void note(ConnectedPeer subscriber, long serial, List<ConnectedPeer> found) {
    if (subscriber.lastBroadcast != serial) {
      subscriber.lastBroadcast = serial;
      found.add(subscriber);
    }
  }

  private Shelf shelfFor(MatchEntry match) {
    if (!match.events.isEmpty()) {
      MatchEntry.Event event = match.events.get(0);
      if (event.name() != null) {
        return shelfIn(byChangedName, event.name());
      }
      return event.oldId() == Kdbus.MATCH_ID_ANY
          ? anyNotification
          : shelfIn(byFormerId, event.oldId());
    }
    if (!match.senderIds.isEmpty()) {
      return shelfIn(bySenderId, match.senderIds.get(0));
    }
    if (!match.senderNames.isEmpty()) {
      return shelfIn(bySenderName, match.senderNames.get(0));
    }
    if (hasPlainMask(match)) {
      return emptiestShelf(match.masks.get(0));
    }
    return match.isForSignalsOnly() ? anySignal : anything;
  }

  /** Whether its first mask is the same for all generations. */
  private boolean hasPlainMask(MatchEntry match) {
    return !match.masks.isEmpty() && match.masks.get(0).length == shelvedBits.length;
  }

  /** Bits that all masks share, and so most filters, fill up first and are then skipped. */
  private Shelf emptiestShelf(long[] mask) {
    BitSet bits = BitSet.valueOf(mask);
    Shelf best = null;
    for (int bit = bits.nextSetBit(0); bit >= 0; bit = bits.nextSetBit(bit + 1)) {
      Shelf shelf = byBit[bit];
      if (shelf == null) {
        shelf = new Shelf(null, null);
        byBit[bit] = shelf;
        shelvedBits[bit / Long.SIZE] |= 1L << (bit % Long.SIZE);
        return shelf;
      }
      if (best == null || shelf.filings.size() < best.filings.size()) {
        best = shelf;
      }
    }
    return best == null ? anySignal : best;
  }

  private static <K> Shelf shelfIn(Map<K, Shelf> table, K key) {
    Shelf shelf = table.get(key);
    if (shelf == null) {
      shelf = new Shelf(table, key);
      table.put(key, shelf);
    }
    return shelf;
  }
}
