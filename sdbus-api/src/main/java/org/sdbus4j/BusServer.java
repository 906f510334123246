package org.sdbus4j;

import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.bus.Core;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Log;
import org.sdbus4j.internal.support.Threads;
import org.sdbus4j.internal.support.TransportLog;
import org.sdbus4j.internal.support.Transports;
import org.sdbus4j.spi.ListenOptions;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.spi.TransportListener;

/**
 * Accepts direct (peer-to-peer) connections, without a bus daemon. Compare {@code
 * sd_bus_set_server}.
 *
 * <p>By default it accepts only the user of this process, as reported by the kernel; the {@link
 * #builder()} can allow others. Each peer gets its own {@link Bus}.
 *
 * <p><b>Lifetime.</b> The server owns that bus's reference until the connection ends. So {@code
 * onConnect} must not close the bus, and need not close the slots that it creates. Call {@link
 * Bus#ref()} to use the bus after the connection ends, and {@link Bus#disconnect()} to disconnect
 * the peer.
 */
public final class BusServer implements AutoCloseable {
  private final Function<String, Core> cores;
  private final Consumer<? super Bus> onConnect;
  private final Set<Connection> connections = new HashSet<>();
  private final CountDownLatch finished = new CountDownLatch(1);
  private final TransportListener listener;
  private boolean closed;

  private BusServer(String address, Builder builder, Consumer<? super Bus> onConnect) {
    this.cores = builder.connections.peerCores();
    this.onConnect = onConnect;
    ListenOptions options = builder.options();
    // A client may come before listen returns, and must wait for the field.
    synchronized (connections) {
      this.listener = Transports.listen(address, options, this::accepted);
    }
  }

  /** Listens with the default settings. See {@link Builder#listen}. */
  public static BusServer listen(String address, Consumer<? super Bus> onConnect) {
    return builder().listen(address, onConnect);
  }

  /** Returns a builder for a server. */
  public static Builder builder() {
    return new Builder();
  }

  /**
   * The address for clients, with the server's guid. They connect with {@code busClient(false)}.
   */
  public String address() {
    return listener.address();
  }

  /**
   * Waits until the server is closed. The server's threads do not keep the JVM alive, so call this
   * at the end of {@code main}.
   */
  public void awaitClosed() {
    try {
      finished.await();
    } catch (InterruptedException e) {
      throw Threads.interrupted("waiting for the server to close");
    }
  }

  /**
   * Stops listening, removes the socket file, and flushes and ends every connection. An interrupt
   * during the flush discards the unwritten messages, and leaves the interrupt flag set.
   */
  @Override
  public void close() {
    List<Connection> open;
    synchronized (connections) {
      closed = true;
      open = List.copyOf(connections);
    }
    listener.close();
    // Side by side, since each peer that has stopped reading takes a whole timeout.
    List<Thread> closers = new ArrayList<>();
    try {
      for (Connection connection : open) {
        Thread closer = Threads.daemon("sdbus4j-close", () -> connection.close(true));
        closer.start();
        closers.add(closer);
      }
      awaitAll(closers);
    } finally {
      finished.countDown();
    }
  }

  private static void awaitAll(List<Thread> closers) {
    // As for a bus, an interrupt that is pending must not cost the last messages.
    boolean pending = Thread.interrupted();
    boolean hurried = false;
    for (Thread closer : closers) {
      while (closer.isAlive()) {
        if (hurried) {
          // Again and again, since one that comes before a closer's flush counts as pending too.
          closers.forEach(Thread::interrupt);
        }
        try {
          closer.join(hurried ? 10 : 0);
        } catch (InterruptedException e) {
          hurried = true;
        }
      }
    }
    if (pending || hurried) {
      Thread.currentThread().interrupt();
    }
  }

  private void accepted(Transport transport) {
    synchronized (connections) {
      if (closed) {
        transport.close();
        return;
      }
      Connection connection = null;
      try {
        Core core = cores.apply(address());
        connection = core.connection();
        start(new Bus(core), connection, transport);
      } catch (RuntimeException | Error e) {
        // Mostly for lack of memory or threads. The client must not be left waiting.
        if (connection == null || !connection.isStarted()) {
          transport.close();
        }
        if (connection != null) {
          connections.remove(connection);
          connection.close(false);
        }
        TransportLog.log(Level.WARNING, "Server at " + address() + ": dropped a client", e);
      }
    }
  }

  private void start(Bus bus, Connection connection, Transport transport) {
    connections.add(connection);
    // Queued before the start, this is ahead of every message.
    connection.execute(() -> welcome(bus, connection, onConnect));
    var unused = connection.closed().whenComplete((none, loss) -> release(bus, connection));
    connection.start(transport);
  }

  private static void welcome(Bus bus, Connection connection, Consumer<? super Bus> onConnect) {
    try {
      onConnect.accept(bus);
    } catch (RuntimeException | Error e) {
      if (!connection.isEnding()) {
        Log.log(
            Level.ERROR,
            connection.settings(),
            "the server's callback threw, so its peer is dropped",
            e);
      }
      connection.close(false);
    }
  }

  private void release(Bus bus, Connection connection) {
    synchronized (connections) {
      connections.remove(connection);
    }
    bus.close();
  }

  /** The settings of a server. */
  public static final class Builder {
    private BusBuilder connections = Bus.builder();
    private @Nullable Predicate<Credentials> others;
    private boolean anonymous;
    private boolean networkLabels;

    private Builder() {}

    /**
     * Takes the settings of each connection from a builder, at the time of {@link #listen}. The
     * settings for where and how to connect are ignored. The connect timeout also limits a client's
     * handshake.
     */
    public Builder connections(BusBuilder settings) {
      connections = settings;
      return this;
    }

    /**
     * Also accepts other users for whom the predicate is true. Several threads may call it at once.
     */
    public Builder allow(Predicate<Credentials> test) {
      others = test;
      return this;
    }

    /**
     * Sets whether to accept every client that uses SASL ANONYMOUS, regardless of {@link #allow}.
     * TCP needs this. Compare {@code sd_bus_set_anonymous}.
     */
    public Builder anonymous(boolean allowed) {
      anonymous = allowed;
      return this;
    }

    /**
     * Says whether to read the labels of TCP clients; off by default. A client's {@link
     * Credentials#securityLabel()} is then what the kernel reports for its connection, and {@link
     * Metadata#NETWORK_LABEL} is the CIPSO or CALIPSO option of its first packet. It still has no
     * uid and no pid. Smack's label {@code @} and its ambient label count as no label, and an IPv6
     * client has no security label.
     *
     * <p>These labels are not authenticated, so use them only on loopback or a trusted network.
     * They need native code, and apply only to {@link #listen} on a {@code tcp:} address.
     */
    public Builder networkLabels(boolean read) {
      networkLabels = read;
      return this;
    }

    private ListenOptions options() {
      return connections.listenOptions(anonymous, others, networkLabels);
    }

    /**
     * Starts the server.
     *
     * @param address {@code unix:} with a path, an abstract name, a tmpdir or {@code runtime=yes},
     *     or {@code tcp:}. Of several entries, the first that works is used.
     * @param onConnect is called with each peer's bus, as the first callback of that bus, so its
     *     exports exist before the first message is handled. If it throws, the peer is
     *     disconnected.
     * @throws BusException with EADDRINUSE if another server listens there
     */
    public BusServer listen(String address, Consumer<? super Bus> onConnect) {
      return new BusServer(address, this, onConnect);
    }

    /**
     * Serves the single client at the other end of the {@linkplain BusBuilder#descriptor
     * descriptor} or {@linkplain BusBuilder#channels channels} set on the {@link #connections}
     * builder. It waits until the client has authenticated, and closes the connection if that
     * fails. Compare {@code sd_bus_set_server} with {@code sd_bus_set_fd}.
     *
     * @param onConnect as for {@link #listen}
     * @return the client's bus, which you must close
     * @throws BusException with EPERM if the client's credentials are not available and {@link
     *     #anonymous} is not set; with ECONNRESET if the client disconnects, as it does when it is
     *     rejected
     */
    public Bus accept(Consumer<? super Bus> onConnect) {
      Core core = connections.peerCores().apply("");
      Connection connection = core.connection();
      Transport transport = Transports.accept(connections.takeGiven(), options());
      Bus bus = new Bus(core);
      connection.execute(() -> welcome(bus, connection, onConnect));
      connection.start(transport);
      return bus;
    }
  }
}
