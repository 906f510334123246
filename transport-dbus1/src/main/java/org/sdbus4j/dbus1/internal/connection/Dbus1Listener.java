package org.sdbus4j.dbus1.internal.connection;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.sdbus4j.BusException;
import org.sdbus4j.dbus1.internal.socket.AddressKeys;
import org.sdbus4j.dbus1.internal.socket.BoundSocket;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.internal.support.Threads;
import org.sdbus4j.internal.support.TransportLog;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ListenOptions;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.spi.TransportListener;

/**
 * Accepts clients on one thread, and authenticates each on a thread of its own.
 *
 * <p>When the handshakes are at their limit, the oldest gives way to a newcomer once it has had a
 * fair time. So clients that stall cannot use up the process, or keep their places from others.
 */
final class Dbus1Listener implements TransportListener {
  static final int MAX_HANDSHAKES = 64;
  private static final long FAIR_TIME_NANOS = 500_000_000;
  private static final long RETRY_NANOS = 100_000_000;

  private final ServerHandshake handshake;
  private final Consumer<Transport> accepted;

  private final BoundSocket socket;
  private final Thread acceptor = Threads.daemon("sdbus4j-accept", this::acceptAll);

  /** The handshakes in progress, oldest first. One is interrupted only while it is in here. */
  private final Deque<Client> pending = new ArrayDeque<>();

  private volatile boolean closed;

  private Dbus1Listener(Address address, ListenOptions options, Consumer<Transport> accepted)
      throws IOException {
    if (address.get("guid") != null) {
      throw AddressKeys.invalid(address, "a server makes its own guid, so leave out guid=");
    }
    this.handshake = new ServerHandshake(options);
    this.accepted = accepted;
    this.socket = BoundSocket.open(address, options, ServerHandshake.randomHex(8));
  }

  static TransportListener start(
      Address address, ListenOptions options, Consumer<Transport> accepted) throws IOException {
    Dbus1Listener listener = new Dbus1Listener(address, options, accepted);
    listener.acceptor.start();
    return listener;
  }

  @Override
  public String address() {
    return socket.address() + ",guid=" + handshake.guid;
  }

  @Override
  public void close() {
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
      pending.forEach(client -> client.thread.interrupt());
    }
    try {
      socket.unlink();
    } catch (IOException e) {
      log(Level.WARNING, "cannot remove its socket", e);
    }
    acceptor.interrupt();
    // The acceptor ends at once, and only then is the address free, so no interrupt skips this.
    boolean interrupted = false;
    while (acceptor.isAlive()) {
      try {
        acceptor.join();
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private void acceptAll() {
    boolean failing = false;
    try {
      while (!closed) {
        try {
          ByteStream stream = socket.accept();
          if (stream != null) {
            admit(stream);
          }
          failing = false;
        } catch (Throwable e) {
          // Most likely the process is out of descriptors, threads or memory, which passes.
          if (!closed && !failing) {
            log(Level.WARNING, "cannot accept a client", e);
          }
          failing = true;
          LockSupport.parkNanos(RETRY_NANOS);
        }
      }
    } finally {
      socket.close();
    }
  }

  private synchronized void admit(ByteStream stream) {
    try {
      while (!closed && pending.size() >= MAX_HANDSHAKES) {
        Client oldest = pending.element();
        long left = FAIR_TIME_NANOS - (System.nanoTime() - oldest.since);
        if (left <= 0) {
          oldest.thread.interrupt();
        }
        TimeUnit.NANOSECONDS.timedWait(this, left <= 0 ? RETRY_NANOS : left);
      }
    } catch (InterruptedException closing) {
      stream.close();
      return;
    }
    if (closed) {
      stream.close();
      return;
    }
    Client client = null;
    try {
      client = new Client(stream);
      pending.add(client);
      client.thread.start();
    } catch (RuntimeException | Error e) {
      pending.remove(client);
      stream.close();
      throw e;
    }
  }

  /** Takes a handshake off the list, and says whether its client is still wanted. */
  private synchronized boolean finish(Client client) {
    pending.remove(client);
    notifyAll();
    Thread.interrupted();
    return !closed;
  }

  private void log(Level level, String event, Throwable cause) {
    try {
      TransportLog.log(level, "Server at " + socket.address() + ": " + event, cause);
    } catch (Throwable e) {
      // Even the text takes memory, and the server must go on.
    }
  }

  private final class Client {
    final long since = System.nanoTime();
    final Thread thread = Threads.daemon("sdbus4j-handshake", this::run);
    private final ByteStream stream;

    Client(ByteStream stream) {
      this.stream = stream;
    }

    private void run() {
      Transport transport = null;
      try {
        transport = handshake.run(stream);
      } catch (IOException | BusException e) {
        log(Level.DEBUG, "dropped a client", e);
      } catch (RuntimeException e) {
        log(Level.ERROR, "dropped a client, since the check of its credentials threw", e);
      } catch (Error e) {
        log(Level.ERROR, "dropped a client", e);
      } finally {
        if (!finish(this) || transport == null) {
          transport = null;
          stream.close();
        }
      }
      if (transport != null) {
        accepted.accept(transport);
      }
    }
  }
}
