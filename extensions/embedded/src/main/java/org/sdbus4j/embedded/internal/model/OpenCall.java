package org.sdbus4j.embedded.internal.model;

import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.abi.ItemType;

/**
 * A message that expects a reply. It ends exactly once: with the reply, the timeout, the callee's
 * failure, or the caller's giving up. A thread that waits for it learns which; otherwise the
 * caller's queue does.
 */
final class OpenCall implements Comparable<OpenCall> {
  final long cookie;
  final long deadline;
  private final long serial;
  private final ConnectedPeer caller;
  private final @Nullable Thread waiter;
  private ConnectedPeer callee;
  private int holders;
  private @Nullable MessageInfo reply;
  private KdbusErrno failure = KdbusErrno.EPIPE;

  /** Written after the outcome, so that a waiter can read that without the lock. */
  private volatile boolean ended;

  OpenCall(
      ConnectedPeer caller,
      ConnectedPeer callee,
      long cookie,
      long deadline,
      long serial,
      @Nullable Thread waiter) {
    this.caller = caller;
    this.callee = callee;
    this.cookie = cookie;
    this.deadline = deadline;
    this.serial = serial;
    this.waiter = waiter;
  }

  void open() {
    retain();
    caller.calls.add(this);
    callee.calls.owed.add(this);
    if (waiter == null) {
      caller.bus.domain.deadlines.add(this);
    }
  }

  /** Keeps it on the caller's count of pending calls. */
  void retain() {
    if (holders++ == 0) {
      caller.calls.pending++;
    }
  }

  void release() {
    if (--holders == 0) {
      caller.calls.pending--;
    }
  }

  boolean isOwedBy(ConnectedPeer peer) {
    return callee == peer;
  }

  void passTo(ConnectedPeer heir) {
    if (callee.calls.owed.remove(this)) {
      callee = heir;
      heir.calls.owed.add(this);
    }
  }

  void answer(ReceivedMessage delivery) {
    if (waiter == null) {
      caller.receiveQueue.add(delivery);
    } else {
      reply = caller.receiveQueue.bypass(delivery);
    }
    end();
  }

  /** A waiting thread is told. Any other call stays open, for a smaller reply or its timeout. */
  void replyRefused(KdbusErrno cause) {
    if (waiter != null) {
      abandon(cause);
    }
  }

  /** Ends it because the callee is gone, or has dropped it unread. */
  void fail() {
    endUnanswered(KdbusErrno.EPIPE, ItemType.REPLY_DEAD);
  }

  void timeOut() {
    endUnanswered(KdbusErrno.ETIMEDOUT, ItemType.REPLY_TIMEOUT);
  }

  /** Ends it with no word in the caller's queue. */
  void abandon(KdbusErrno cause) {
    if (!ended) {
      failure = cause;
      end();
    }
  }

  /**
   * Waits for the end, without the lock. An interrupt leaves the flag set.
   *
   * @param interruptible whether an interrupt cancels the cancellation
   */
  MessageInfo await(@Nullable SendCancellation cancellation, boolean interruptible) {
    boolean interrupted = false;
    if (cancellation != null) {
      cancellation.wakes(waiter);
    }
    while (!ended) {
      interrupted |= Thread.interrupted();
      if (interrupted && interruptible && cancellation != null) {
        cancellation.cancel();
      }
      long left = deadline - Math.max(System.nanoTime(), 0);
      if (cancellation != null && cancellation.isCancelled()) {
        giveUp(KdbusErrno.ECANCELED);
      } else if (left <= 0) {
        giveUp(KdbusErrno.ETIMEDOUT);
      } else {
        LockSupport.parkNanos(this, left);
      }
    }
    if (cancellation != null) {
      cancellation.wakes(null);
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
    if (reply == null) {
      throw new CommandException(failure);
    }
    return reply;
  }

  /** Earliest deadline first. No two calls of a domain are level. */
  @Override
  public int compareTo(OpenCall other) {
    if (deadline != other.deadline) {
      return Long.compare(deadline, other.deadline);
    }
    return serial != other.serial
        ? Long.compare(serial, other.serial)
        : Long.compare(caller.id, other.caller.id);
  }

  private void giveUp(KdbusErrno cause) {
    Lock lock = caller.bus.domain.lock;
    lock.lock();
    try {
      abandon(cause);
    } finally {
      lock.unlock();
    }
  }

  private void endUnanswered(KdbusErrno cause, int itemType) {
    if (!ended) {
      abandon(cause);
      if (waiter == null) {
        caller.bus.router.reportNoReply(caller, cookie, itemType);
      }
    }
  }

  private void end() {
    caller.calls.remove(this);
    callee.calls.owed.remove(this);
    release();
    ended = true;
    if (waiter == null) {
      caller.bus.domain.deadlines.remove(this);
    } else {
      LockSupport.unpark(waiter);
    }
  }
}
