package org.sdbus4j.embedded.internal.bridge;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.sdbus4j.embedded.internal.model.RemoteClient;
import org.sdbus4j.internal.support.HangUpProbe;
import org.sdbus4j.spi.Transport;

/**
 * The thread of one classic client, which sleeps on the socket and runs the client's {@link Relay}.
 *
 * <p>When one such thread sends to another's client, it writes to that socket itself if it can do
 * so without waiting. A message between two clients then wakes as few threads as on a daemon.
 */
final class Client extends Thread implements RemoteClient {
  private static final long RETRY_NANOS = 2_000_000;

  /** How long the calls of a client that has left may wait for room at their receivers. */
  private static final long LINGER_NANOS = 25_000_000_000L;

  /** Bounds the wait for a thread that is stuck in users' code, such as a log handler. */
  private static final long DEPARTURE_SECONDS = 5;

  private final Transport socket;
  private final Relay relay;

  /** Held for all use of the relay. */
  private final Lock lock = new ReentrantLock();

  /** The clients that this thread has sent something to. No other thread touches it. */
  private final Deque<Client> receivers = new ArrayDeque<>();

  /** Whether some thread has this client among its receivers. */
  private final AtomicBoolean promised = new AtomicBoolean();

  private final AtomicBoolean woken = new AtomicBoolean();
  private final CountDownLatch departed = new CountDownLatch(1);
  private final Object wakeLock = new Object();
  private boolean socketClosed;
  private volatile boolean dismissed;

  Client(Transport socket, ClientConnector entrance) {
    super(null, null, "sdbus4j-embedded-client", 0, false);
    setDaemon(true);
    this.socket = socket;
    this.relay = new Relay(socket, entrance, this);
  }

  /** Tells the thread to hang up. */
  void dismiss() {
    dismissed = true;
    wake();
  }

  boolean hasEnded() {
    return !isAlive();
  }

  void awaitEnd() {
    boolean interrupted = false;
    while (isAlive() && !equals(currentThread())) {
      try {
        join();
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      currentThread().interrupt();
    }
  }

  @Override
  public boolean hasHungUp() {
    synchronized (wakeLock) {
      return socketClosed || (socket instanceof HangUpProbe probe && probe.peerHasHungUp());
    }
  }

  @Override
  public void awaitDeparture() {
    try {
      if (!departed.await(DEPARTURE_SECONDS, TimeUnit.SECONDS)) {
        departed.countDown(); // Nobody else has to wait as long.
      }
    } catch (InterruptedException e) {
      currentThread().interrupt();
    }
  }

  @Override
  public void run() {
    try {
      serve();
      linger();
    } catch (IOException e) {
      Bridge.log(Level.DEBUG, "lost a classic client", e);
    } catch (RuntimeException | Error e) {
      Bridge.log(Level.WARNING, "dropped a classic client", e);
    } finally {
      hangUp();
    }
  }

  private void serve() throws IOException {
    boolean readable = true;
    while (true) {
      // Cleared before anything is looked at, so that no later change goes without a wake-up.
      woken.set(false);
      if (dismissed) {
        return;
      }
      boolean more;
      long held;
      lock.lock();
      try {
        relay.flush();
        if (readable) {
          relay.forward();
        }
        more = relay.deliver();
        if (relay.isOver()) {
          relay.forwardRest();
          return;
        }
        held = relay.heldBytes();
      } finally {
        lock.unlock();
      }
      serveReceivers();
      // kdbus has no event for room at a receiver.
      long timeout = more ? 0 : held > 0 ? RETRY_NANOS : Transport.FOREVER;
      readable = socket.await(held < Relay.MOST_HELD, timeout);
    }
  }

  private void linger() {
    long start = System.nanoTime();
    while (!dismissed) {
      lock.lock();
      try {
        relay.flush();
        if (relay.heldBytes() == 0) {
          return;
        }
        relay.releaseNames();
        departed.countDown();
      } finally {
        lock.unlock();
      }
      if (System.nanoTime() - start > LINGER_NANOS) {
        Bridge.log(Level.WARNING, "a client's last calls are lost: their receiver is full", null);
        return;
      }
      serveReceivers();
      LockSupport.parkNanos(RETRY_NANOS);
    }
  }

  private void hangUp() {
    lock.lock();
    try {
      try {
        relay.close();
      } finally {
        synchronized (wakeLock) {
          socketClosed = true;
          socket.close();
        }
      }
    } finally {
      lock.unlock();
      departed.countDown();
      serveReceivers();
    }
  }

  /** Runs on a sender's thread under the bus's lock, so it only takes a note. */
  @Override
  public void onArrival() {
    if (!(currentThread() instanceof Client sender)) {
      wake();
    } else if (!promised.getAndSet(true)) {
      sender.receivers.add(this);
    }
  }

  private void serveReceivers() {
    for (Client next = receivers.poll(); next != null; next = receivers.poll()) {
      next.promised.set(false);
      if (!next.tryDeliver()) {
        next.wake();
      }
    }
  }

  /** Any thread: says whether nothing is left for this client's own thread to do. */
  private boolean tryDeliver() {
    if (!lock.tryLock()) {
      return false;
    }
    try {
      return !relay.deliver() && !relay.isOver() && relay.heldBytes() == 0;
    } catch (RuntimeException | Error e) {
      // The failure is this client's, and must not end the sender whose thread this is.
      dismissed = true;
      return false;
    } finally {
      lock.unlock();
    }
  }

  private void wake() {
    if (!woken.getAndSet(true)) {
      synchronized (wakeLock) {
        if (!socketClosed) {
          socket.wakeReader();
        }
      }
    }
  }
}
