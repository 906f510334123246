package org.sdbus4j.internal.bus;

import java.lang.ref.WeakReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.Guard;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.address.WellKnownBus;
import org.sdbus4j.internal.connection.CallWindow;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Settings;
import org.sdbus4j.internal.match.MatchTable;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.object.Activity;
import org.sdbus4j.internal.object.Callers;
import org.sdbus4j.internal.object.ObjectServer;
import org.sdbus4j.internal.support.GivenConnection;
import org.sdbus4j.internal.support.Transports;
import org.sdbus4j.spi.Transport;

/**
 * A connection with its matches and objects. Threads hold this and not the {@code Bus}, so they do
 * not keep a forgotten bus reachable.
 */
public final class Core implements Connection.Receiver {
  private final String address;
  private final Connection connection;
  private volatile long connectedAt = System.nanoTime();
  private volatile boolean released;
  private @Nullable Guard defaultGuard;
  private volatile @Nullable Lifetime lifetime;
  private final boolean addressed;

  /** What to start on in place of an address, until it is used or closed. */
  private @Nullable GivenConnection given;

  private boolean starting;
  private boolean connected;
  private WeakReference<@Nullable Bus> bus = new WeakReference<>(null);

  // Made at their first use, since a program that only calls would wait for their classes to load.
  private volatile @Nullable MatchTable matches;
  private volatile @Nullable ObjectServer objects;
  private volatile @Nullable CallWindow fetches;
  private volatile @Nullable Callers callers;

  public Core(String address, Settings settings, @Nullable Guard defaultGuard) {
    this(address, null, settings, defaultGuard);
  }

  /** Takes over a connection, to start on it. */
  public Core(GivenConnection given, Settings settings, Guard defaultGuard) {
    this("", given, settings, defaultGuard);
  }

  private Core(
      String address,
      @Nullable GivenConnection given,
      Settings settings,
      @Nullable Guard defaultGuard) {
    this.addressed = given == null;
    this.given = given;
    this.defaultGuard = defaultGuard;
    this.address = address;
    this.connection = new Connection(settings, this);
  }

  public String address() {
    return address;
  }

  public Connection connection() {
    return connection;
  }

  public Activity activity() {
    return objects().activity;
  }

  public MatchTable matches() {
    MatchTable made = matches;
    return made != null ? made : makeMatches();
  }

  private synchronized MatchTable makeMatches() {
    MatchTable table = matches;
    if (table == null) {
      table = new MatchTable(connection, fetches());
      if (connected) {
        table.connected();
      }
      matches = table;
    }
    return table;
  }

  public CallWindow fetches() {
    CallWindow made = fetches;
    return made != null ? made : makeFetches();
  }

  private synchronized CallWindow makeFetches() {
    if (fetches == null) {
      fetches = new CallWindow(connection);
    }
    return fetches;
  }

  public Callers callers() {
    Callers made = callers;
    return made != null ? made : makeCallers();
  }

  private synchronized Callers makeCallers() {
    if (callers == null) {
      callers = new Callers(connection, address);
    }
    return callers;
  }

  /** The guard of exports that name none. Choosing it looks for kdbus, so that is done once. */
  public synchronized Guard defaultGuard() {
    if (defaultGuard == null) {
      defaultGuard = guardFor(address);
    }
    return defaultGuard;
  }

  /** The default guard of the bus at an address. */
  public static Guard guardFor(String address) {
    return WellKnownBus.mayBeSystem(address) ? systemGuard() : Guard.everyone();
  }

  /** The default guard on a system bus, which is that of sd-bus but for capabilities. */
  public static Guard systemGuard() {
    return Guard.sameUserOrRoot().exceptReads();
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

  void reportEndTo(Lifetime references) {
    lifetime = references;
  }

  void markReleased() {
    released = true;
  }

  public ObjectServer objects() {
    ObjectServer made = objects;
    return made != null ? made : makeObjects();
  }

  private synchronized ObjectServer makeObjects() {
    ObjectServer server = objects;
    if (server == null) {
      server =
          new ObjectServer(
              connection, callers(), this::matches, new Activity(() -> connectedAt), bus);
      objects = server;
    }
    return server;
  }

  /** Names the bus that this is behind, without keeping it reachable. */
  public synchronized void attach(Bus owner) {
    bus = new WeakReference<>(owner);
  }

  /** Connects. After a failure it may be tried again, if it has an address. */
  public void start() {
    synchronized (this) {
      if (starting || connection.isStarted()) {
        throw new BusException(Errno.EALREADY, "The bus has been started already");
      }
      starting = true;
    }
    try {
      connection.start(connect());
    } finally {
      synchronized (this) {
        starting = false;
      }
    }
  }

  private Transport connect() {
    if (addressed) {
      return Transports.connect(address, connection.settings());
    }
    GivenConnection taken = takeGiven();
    if (taken == null) {
      throw new BusException(
          Errno.EBADF,
          "The connection that this bus was given is closed, so it cannot start again");
    }
    return Transports.connect(taken, connection.settings());
  }

  private synchronized @Nullable GivenConnection takeGiven() {
    GivenConnection taken = given;
    given = null;
    return taken;
  }

  @Override
  public void closedUnstarted() {
    GivenConnection unused = takeGiven();
    if (unused != null) {
      unused.close();
    }
  }

  @Override
  public void connected() {
    connectedAt = System.nanoTime();
    MatchTable table;
    synchronized (this) {
      connected = true;
      table = matches;
    }
    if (table != null) {
      table.connected();
    }
  }

  @Override
  public boolean listens() {
    MatchTable table = matches;
    return table != null && table.isListening();
  }

  @Override
  public void deliver(BusMessage message) {
    ObjectServer server = null;
    try {
      if (listens()) {
        matches().deliver(message);
      }
      if (message.type() == MessageType.METHOD_CALL
          && !message.isOverheard()
          && !connection.isClosing()) {
        server = objects();
      }
    } finally {
      if (server == null) {
        message.settleDescriptors(connection);
      }
    }
    if (server != null) {
      server.deliver(message);
    }
  }

  @Override
  public void missed(long sequence, BusException cause) {
    matches().missed(sequence, cause);
  }

  @Override
  public void dropped(BusMessage message, Supplier<BusException> cause) {
    matches().dropped(message, cause);
  }

  @Override
  public void mayHaveMissed() {
    matches().mayHaveMissed();
  }

  @Override
  public void ended(@Nullable BusException loss) {
    Lifetime references = lifetime;
    if (references != null) {
      references.unpin();
    }
    if (objects != null) {
      objects().clear();
    }
    if (matches != null) {
      matches().end(loss);
    }
  }
}
