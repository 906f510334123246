package org.sdbus4j.internal.bus;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.Guard;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.address.Connector;
import org.sdbus4j.internal.connection.CallWindow;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Settings;
import org.sdbus4j.internal.match.MatchTable;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.object.Callers;
import org.sdbus4j.internal.object.ObjectServer;

/**
 * A connection with its matches and objects. Threads hold this and not the {@code Bus}, so they do
 * not keep a forgotten bus reachable.
 */
public final class Core implements Connection.Receiver {
  private final String address;
  private final Connection connection;
  private final MatchTable matches;
  private final CallWindow fetches;
  private final Callers callers;
  private final ObjectServer objects;
  private final Guard defaultGuard;
  private volatile boolean released;
  private boolean starting;

  public Core(String address, Settings settings, Guard defaultGuard) {
    this.defaultGuard = defaultGuard;
    this.address = address;
    this.connection = new Connection(settings, this);
    this.matches = new MatchTable(connection);
    this.fetches = new CallWindow(connection);
    this.callers = new Callers(connection);
    this.objects = new ObjectServer(connection, callers);
  }

  public String address() {
    return address;
  }

  public Connection connection() {
    return connection;
  }

  public MatchTable matches() {
    return matches;
  }

  public CallWindow fetches() {
    return fetches;
  }

  public Callers callers() {
    return callers;
  }

  /** The guard of exports that name none. */
  public Guard defaultGuard() {
    return defaultGuard;
  }

  public void requireAlive() {
    if (released) {
      throw new IllegalStateException(
          "Bus '" + connection.settings().label() + "' was used after its last unref() or close()");
    }
  }

  boolean isReleased() {
    return released;
  }

  void markReleased() {
    released = true;
  }

  public ObjectServer objects() {
    return objects;
  }

  /** Connects. After a failure it may be tried again. */
  public void start() {
    synchronized (this) {
      if (starting || connection.isStarted()) {
        throw new BusException(Errno.EALREADY, "The bus has been started already");
      }
      starting = true;
    }
    try {
      connection.start(Connector.connect(address, connection.settings()), matches::connected);
    } finally {
      synchronized (this) {
        starting = false;
      }
    }
  }

  @Override
  public boolean listens() {
    return matches.isListening();
  }

  @Override
  public void deliver(BusMessage message) {
    boolean taken = matches.deliver(message);
    if (message.type() == MessageType.METHOD_CALL
        && !message.isOverheard()
        && !connection.isClosing()) {
      taken |= objects.deliver(message);
    }
    if (!taken) {
      message.closeDescriptors();
    }
  }

  @Override
  public void missed(long sequence, BusException cause) {
    matches.missed(sequence, cause);
  }

  @Override
  public void ended(@Nullable BusException loss) {
    objects.clear();
    matches.end(loss);
  }
}
