package org.sdbus4j.embedded.internal.model;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct.NotifyIdChange;
import org.sdbus4j.kdbus.internal.abi.Struct.NotifyNameChange;

/** The items of one MATCH_ADD, all of which must hold. With none, it matches everything. */
final class MatchEntry {
  /** A condition on a notification. A null name stands for any. */
  record Event(int type, long oldId, long newId, @Nullable String name) {
    boolean holds(Notification event) {
      return type == event.type()
          && accepts(oldId, event.oldId())
          && accepts(newId, event.newId())
          && (name == null || name.equals(event.name()));
    }
  }

  final ConnectedPeer subscriber;

  /** Each bloom mask, with its generations one after another. */
  final List<long[]> masks = new ArrayList<>(1);

  final List<Long> senderIds = new ArrayList<>(0);
  final List<String> senderNames = new ArrayList<>(0);
  final List<Event> events = new ArrayList<>(0);
  private final List<Long> destinations = new ArrayList<>(0);
  private final int words;
  private boolean forSignalsOnly;

  MatchEntry(ConnectedPeer subscriber, Request request) {
    this.subscriber = subscriber;
    this.words = subscriber.bus.bloomBytes / Long.BYTES;
    ItemReader item = request.items();
    while (item.next()) {
      int type = item.type();
      switch (type) {
        case ItemType.NEGOTIATE -> {}
        case ItemType.ID_ADD, ItemType.ID_REMOVE ->
            events.add(new Event(type, item.getLong(NotifyIdChange.ID), Kdbus.MATCH_ID_ANY, null));
        case ItemType.NAME_ADD, ItemType.NAME_REMOVE, ItemType.NAME_CHANGE ->
            events.add(
                new Event(
                    type,
                    item.getLong(NotifyNameChange.OLD_ID),
                    item.getLong(NotifyNameChange.NEW_ID),
                    item.size() > NotifyNameChange.BYTES
                        ? item.getString(NotifyNameChange.NAME)
                        : null));
        default -> addSignalCondition(item);
      }
    }
  }

  boolean holds(MessageInFlight signal) {
    // Indexes, not iterators: this runs for each candidate of each broadcast.
    for (int i = 0; i < masks.size(); i++) {
      if (!passes(masks.get(i), signal)) {
        return false;
      }
    }
    for (int i = 0; i < senderNames.size(); i++) {
      if (!signal.sender.owns(senderNames.get(i))) {
        return false;
      }
    }
    return events.isEmpty()
        && allEqual(senderIds, signal.sender.id)
        && allEqual(destinations, signal.destination);
  }

  boolean holds(Notification notification) {
    for (Event event : events) {
      if (!event.holds(notification)) {
        return false;
      }
    }
    return !forSignalsOnly;
  }

  boolean isForSignalsOnly() {
    return forSignalsOnly;
  }

  private void addSignalCondition(ItemReader item) {
    forSignalsOnly = true;
    if (item.type() == ItemType.BLOOM_MASK) {
      KdbusErrno.EDOM.when(item.size() == 0 || item.size() % subscriber.bus.bloomBytes != 0);
      long[] mask = new long[item.size() / Long.BYTES];
      for (int i = 0; i < mask.length; i++) {
        mask[i] = item.getLong(i * Long.BYTES);
      }
      masks.add(mask);
    } else if (item.type() == ItemType.NAME) {
      String name = item.getString(0);
      KdbusErrno.EINVAL.when(!NameRegistry.isName(name));
      senderNames.add(name);
    } else if (item.getLong(0) != Kdbus.MATCH_ID_ANY) {
      (item.type() == ItemType.ID ? senderIds : destinations).add(item.getLong(0));
    }
  }

  /** A filter of a later generation than the mask has is held against the mask's last. */
  private boolean passes(long[] mask, MessageInFlight signal) {
    long generation = signal.filterGeneration();
    int start =
        generation >= 0 && generation < mask.length / words
            ? (int) generation * words
            : mask.length - words;
    for (int i = 0; i < words; i++) {
      if ((mask[start + i] & ~signal.filterWord(i)) != 0) {
        return false;
      }
    }
    return true;
  }

  private static boolean allEqual(List<Long> ids, long id) {
    for (int i = 0; i < ids.size(); i++) {
      if (ids.get(i) != id) {
        return false;
      }
    }
    return true;
  }

  private static boolean accepts(long wanted, long id) {
    return wanted == Kdbus.MATCH_ID_ANY || wanted == id;
  }
}
