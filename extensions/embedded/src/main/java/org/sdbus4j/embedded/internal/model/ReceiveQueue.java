package org.sdbus4j.embedded.internal.model;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdRecv;

/**
 * A connection's unread messages, in order of arrival, and each sender's share of the room.
 *
 * <p>A message that does not fit is either refused to its sender or counted for the reader.
 */
final class ReceiveQueue {
  private static final class Share {
    long bytes;
    long memfdBytes;
    int messages;
    int descriptors;
  }

  private static final class Entry {
    final ReceivedMessage delivery;
    final Pool.Slice slice;
    final Share share;

    Entry(ReceivedMessage delivery, Pool.Slice slice, Share share) {
      this.delivery = delivery;
      this.slice = slice;
      this.share = share;
    }
  }

  private final Pool pool;
  private final DomainLimits limits;
  private final ReaderWakeup doorbell;
  private final Memfds memfds;
  private final ArrayDeque<Entry> queue = new ArrayDeque<>();
  private final Map<Account, Share> shares = new HashMap<>();
  private long queuedBytes;
  private long dropped;
  private volatile boolean readable;

  ReceiveQueue(Pool pool, DomainLimits limits, ReaderWakeup doorbell, Memfds memfds) {
    this.pool = pool;
    this.limits = limits;
    this.doorbell = doorbell;
    this.memfds = memfds;
  }

  /** Whether RECV has a message or a loss to report. This needs no lock. */
  boolean isReadable() {
    return readable;
  }

  boolean isEmpty() {
    return queue.isEmpty();
  }

  /** Queues a message, or refuses it. */
  void add(ReceivedMessage delivery) {
    queue.add(admit(delivery));
    ring();
  }

  /** Queues a message whose sender is not told of failure, and says whether it fitted. */
  boolean offer(ReceivedMessage delivery) {
    try {
      add(delivery);
      return true;
    } catch (CommandException full) {
      countLoss();
      return false;
    }
  }

  /** Gives the reader a message ahead of the queue, under the same quotas. */
  MessageInfo bypass(ReceivedMessage delivery) {
    return take(admit(delivery));
  }

  /** Runs a RECV, and says whether there was a message. */
  boolean receive(Request request) {
    boolean byPriority = request.has(Kdbus.RECV_USE_PRIORITY);
    KdbusErrno.EINVAL.when(byPriority && request.has(Kdbus.RECV_DROP));
    Entry entry = byPriority ? mostUrgent(request.get(CmdRecv.PRIORITY)) : queue.peek();
    MessageInfo receipt;
    if (entry == null) {
      receipt = MessageInfo.none(pool);
    } else if (request.has(Kdbus.RECV_DROP)) {
      queue.remove(entry);
      release(entry);
      failCall(entry.delivery);
      receipt = MessageInfo.none(pool);
    } else if (request.has(Kdbus.RECV_PEEK)) {
      receipt = new MessageInfo(pool.publish(entry.slice), entry.slice.bytes.length, 0);
    } else {
      queue.remove(entry);
      receipt = take(entry);
    }
    receipt.writeTo(request, CmdRecv.MSG);
    request.set(CmdRecv.DROPPED_MSGS, dropped);
    request.set(CmdRecv.RETURN_FLAGS, dropped > 0 ? Kdbus.RECV_RETURN_DROPPED_MSGS : 0);
    dropped = 0;
    readable = !queue.isEmpty();
    return entry != null;
  }

  /** Passes what was sent to a name on to its next owner, with the duty to answer. */
  void forward(NameRegistry.Name name, ConnectedPeer heir) {
    List<Entry> moving = new ArrayList<>();
    for (int left = queue.size(); left > 0; left--) {
      Entry entry = queue.remove();
      (entry.delivery.name() == name ? moving : queue).add(entry);
    }
    readable = !queue.isEmpty() || dropped > 0;
    for (Entry entry : moving) {
      ReceivedMessage delivery = entry.delivery;
      if (delivery.descriptors() > 0 && !heir.acceptsDescriptors()) {
        heir.receiveQueue.countLoss();
        failCall(delivery);
      } else if (!heir.receiveQueue.offer(delivery)) {
        failCall(delivery);
      } else if (delivery.call() != null) {
        delivery.call().passTo(heir);
      }
      release(entry);
    }
  }

  void clear() {
    while (!queue.isEmpty()) {
      release(queue.remove());
    }
  }

  void wakeAll() {
    doorbell.ringAll();
  }

  private Entry admit(ReceivedMessage delivery) {
    Share share = shares.get(delivery.sender());
    if (share == null) {
      share = new Share();
      shares.put(delivery.sender(), share);
    }
    long leftByOthers = pool.capacity / 2 - (queuedBytes - share.bytes);
    KdbusErrno.ENOBUFS.when(
        share.bytes + delivery.bytes().length > leftByOthers / 3
            || share.messages >= limits.messages()
            || delivery.memfdBytes() > limits.memfdBytes() - share.memfdBytes);
    KdbusErrno.EMFILE.when(delivery.descriptors() > limits.descriptors() - share.descriptors);
    Entry entry = new Entry(delivery, pool.allocate(delivery.bytes()), share);
    charge(entry, 1);
    if (delivery.attachments() != null) {
      delivery.attachments().retain();
    }
    if (delivery.call() != null) {
      delivery.call().retain();
    }
    return entry;
  }

  private MessageInfo take(Entry entry) {
    Pool.Slice slice = entry.slice;
    Attachments attachments = entry.delivery.attachments();
    boolean complete = true;
    if (attachments != null) {
      // The numbers are this reader's alone, and the bytes may be shared.
      slice.bytes = slice.bytes.clone();
      complete = attachments.install(slice.bytes, memfds);
    }
    long offset = pool.publish(slice);
    release(entry);
    return new MessageInfo(
        offset, slice.bytes.length, complete ? 0 : Kdbus.RECV_RETURN_INCOMPLETE_FDS);
  }

  private void release(Entry entry) {
    ReceivedMessage delivery = entry.delivery;
    charge(entry, -1);
    pool.unqueue(entry.slice);
    if (delivery.attachments() != null) {
      delivery.attachments().release();
    }
    if (delivery.call() != null) {
      delivery.call().release();
    }
  }

  private void charge(Entry entry, int sign) {
    long bytes = (long) sign * entry.delivery.bytes().length;
    queuedBytes += bytes;
    entry.share.bytes += bytes;
    entry.share.messages += sign;
    entry.share.descriptors += sign * entry.delivery.descriptors();
    entry.share.memfdBytes += sign * entry.delivery.memfdBytes();
  }

  /** The oldest of the messages with the lowest priority value, if that is within the limit. */
  private @Nullable Entry mostUrgent(long limit) {
    Entry best = null;
    for (Entry entry : queue) {
      long priority = entry.delivery.priority();
      if (best == null ? priority <= limit : priority < best.delivery.priority()) {
        best = entry;
      }
    }
    return best;
  }

  private static void failCall(ReceivedMessage delivery) {
    if (delivery.call() != null) {
      delivery.call().fail();
    }
  }

  void countLoss() {
    dropped++;
    ring();
  }

  private void ring() {
    // Nobody starts to wait while it is readable, so only the change needs to wake them.
    if (!readable) {
      readable = true;
      doorbell.ring();
    }
  }
}
