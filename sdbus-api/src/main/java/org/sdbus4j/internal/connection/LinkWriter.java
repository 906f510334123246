package org.sdbus4j.internal.connection;

import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.internal.support.Threads;
import org.sdbus4j.spi.Transport;

/**
 * The writing side of a link.
 *
 * <p>A cookie is drawn and its message written under one lock, so cookies reach the wire in rising
 * order. Nothing blocks under that lock: what does not fit is queued, and senders are held back
 * before they take it.
 */
final class LinkWriter {
  private final Transport transport;
  private final long limit;
  private final Link link;
  private final ReentrantLock lock = new ReentrantLock();
  private final AtomicInteger waiters = new AtomicInteger();
  private long lastCookie = 1; // The handshake's.
  private boolean shut;
  private boolean closed;
  private volatile @Nullable IOException fault;

  LinkWriter(Transport transport, long limit, Link link) {
    this.transport = transport;
    this.limit = limit;
    this.link = link;
  }

  boolean isEmpty() {
    return transport.queuedBytes() == 0;
  }

  boolean hasRoom() {
    return transport.queuedBytes() < limit;
  }

  /** Why writing has failed for good, if it has. */
  @Nullable IOException fault() {
    return fault;
  }

  /** Holds the sender back while the queue is over its limit. */
  void awaitRoom(long timeout) {
    if (transport.queuedBytes() >= limit
        && !await(() -> transport.queuedBytes() < limit, timeout)
        && !link.isEnding()) {
      throw new BusException(
          Errno.ENOBUFS,
          "The message was not sent: the write queue has been at its limit of "
              + limit
              + " bytes for "
              + Deadline.describe(timeout)
              + ", because the other end reads too slowly or not at all");
    }
  }

  /** Waits until all is written, and says whether it is. */
  boolean flush(long timeout) {
    return isEmpty() || (await(this::isEmpty, timeout) && !link.isEnding());
  }

  /**
   * Sends a frame, after entering the call that awaits its reply, if there is one.
   *
   * @return false if the connection takes no more messages
   */
  boolean send(Transport.Frame frame, PendingCalls calls, @Nullable PendingCall call) {
    boolean wasEmpty;
    boolean sent = false;
    lock.lock();
    try {
      wasEmpty = isEmpty();
      if (!drawCookie(calls, call)) {
        return false;
      }
      try {
        transport.send(frame, lastCookie, call == null ? 0 : call.timeout());
        sent = true;
      } catch (IOException e) {
        fault = e;
      }
    } finally {
      lock.unlock();
    }
    if (!sent || (wasEmpty && !isEmpty())) {
      link.ensureWriting();
    } else if (!wasEmpty) {
      wakeWaiters();
    }
    return sent;
  }

  /** Enters a call that is sent by an exchange; false if the connection takes no more messages. */
  boolean enter(PendingCalls calls, PendingCall call) {
    lock.lock();
    try {
      return drawCookie(calls, call);
    } finally {
      lock.unlock();
    }
  }

  private boolean drawCookie(PendingCalls calls, @Nullable PendingCall call) {
    if (shut || fault != null || link.isEnding()) {
      return false;
    }
    do {
      lastCookie = lastCookie == transport.maxCookie() ? 1 : lastCookie + 1;
    } while (call != null && !calls.enter(call, lastCookie));
    return true;
  }

  /** The reader's share of the writing. It passes on the refusal of a queued message. */
  void drain() {
    if (isEmpty()) {
      return;
    }
    lock.lock();
    try {
      transport.flush();
    } catch (IOException e) {
      fault = e;
    } finally {
      lock.unlock();
      wakeWaiters();
    }
  }

  /** Takes no more messages. */
  void shut() {
    lock.lock();
    try {
      shut = true;
    } finally {
      lock.unlock();
    }
  }

  /** See {@link Transport#endOutput}. */
  boolean endOutput() {
    lock.lock();
    try {
      return !link.isEnding() && transport.endOutput();
    } catch (IOException e) {
      return false; // The peer has hung up already.
    } finally {
      lock.unlock();
    }
  }

  void closeTransport() {
    lock.lock();
    try {
      if (!closed) {
        closed = true;
        transport.close();
      }
    } finally {
      lock.unlock();
    }
  }

  private boolean await(BooleanSupplier condition, long timeout) {
    long deadline = Deadline.after(timeout);
    waiters.incrementAndGet();
    try {
      // Another sender may fill the queue again between the wake-up and the look.
      while (!condition.getAsBoolean()) {
        if (Thread.currentThread().isInterrupted()) {
          throw Threads.interrupted("waiting for the other end to read");
        }
        if (link.isEnding() || Deadline.remaining(deadline) <= 0) {
          return false;
        }
        link.waitUntil(condition, deadline);
      }
      return true;
    } finally {
      waiters.decrementAndGet();
    }
  }

  private void wakeWaiters() {
    if (waiters.get() > 0 && transport.queuedBytes() < limit) {
      link.wakeAll();
    }
  }
}
