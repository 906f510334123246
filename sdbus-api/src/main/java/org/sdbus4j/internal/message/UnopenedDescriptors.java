package org.sdbus4j.internal.message;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.sdbus4j.gvariant.internal.Descriptor;

/**
 * The received descriptors that the application could still take out of a variant or a message.
 *
 * <p>Their number is bounded for each sender, and for the process, whose limit they count against.
 * The sender that has most loses its oldest. Nothing here keeps a {@code UnixFd} or a bus
 * reachable.
 */
final class UnopenedDescriptors {
  private static final int FOR_EACH_SENDER = 128;
  private static final int IN_ALL = 256;

  private static final Map<String, Deque<Descriptor>> BY_SENDER = new LinkedHashMap<>();

  private UnopenedDescriptors() {}

  /** Adds those of one message, which alone may pass the sender's limit. */
  static synchronized void add(String sender, List<Descriptor> added) {
    for (Deque<Descriptor> held : BY_SENDER.values()) {
      held.removeIf(each -> !each.isOpen() || each.reach() == Descriptor.Reach.TAKEN);
    }
    BY_SENDER.values().removeIf(Deque::isEmpty);
    Deque<Descriptor> own = BY_SENDER.computeIfAbsent(sender, unused -> new ArrayDeque<>());
    own.addAll(added);
    while (own.size() > Math.max(FOR_EACH_SENDER, added.size())) {
      own.remove().expire();
    }
    for (int all = BY_SENDER.values().stream().mapToInt(Deque::size).sum(); all > IN_ALL; all--) {
      largest(own).remove().expire();
    }
  }

  /** Of equals, the sender that has been here longest. */
  private static Deque<Descriptor> largest(Deque<Descriptor> any) {
    Deque<Descriptor> largest = any;
    int most = 0;
    for (Deque<Descriptor> held : BY_SENDER.values()) {
      if (held.size() > most) {
        largest = held;
        most = held.size();
      }
    }
    return largest;
  }
}
