package org.sdbus4j;

import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.internal.address.DefaultTimeout;
import org.sdbus4j.internal.address.RemoteBuses;
import org.sdbus4j.internal.address.WellKnownBus;
import org.sdbus4j.internal.bus.ConnectionFlux;
import org.sdbus4j.internal.bus.Core;
import org.sdbus4j.internal.connection.Deadline;
import org.sdbus4j.internal.connection.Settings;
import org.sdbus4j.internal.stream.MonitorFlux;
import org.sdbus4j.internal.support.GivenConnection;
import org.sdbus4j.internal.support.ListenSettings;
import org.sdbus4j.internal.support.MessageLimit;
import org.sdbus4j.spi.ListenOptions;
import reactor.core.publisher.Flux;

/** The settings of a new bus. Compare {@code sd_bus_new} and the {@code sd_bus_set} functions. */
public final class BusBuilder {
  private @Nullable String address;
  private @Nullable GivenConnection given;
  private @Nullable String description;
  private @Nullable Executor executor;
  private @Nullable Guard defaultGuard;
  private boolean system;
  private boolean manual;
  private boolean anonymous;
  private boolean watchBind;
  private boolean busClient = true;
  private boolean descriptors = true;
  private long callTimeout = DefaultTimeout.nanos();
  private long connectTimeout = 25_000_000_000L;
  private long readQueueLimit = 16 << 20;
  private long writeQueueLimit = 8 << 20;
  private long unfinishedBytes =
      Math.max(8 << 20, Math.min(Runtime.getRuntime().maxMemory() / 8, 32 << 20));
  private int unfinishedCalls = (int) (unfinishedBytes / 2048);
  private long messageSizeLimit = MessageLimit.ofHeap();

  BusBuilder() {}

  /** Sets the address: entries separated by {@code ;}, tried in order. */
  public BusBuilder address(String entries) {
    address = entries;
    given = null;
    system = false;
    return this;
  }

  /**
   * Uses an open file descriptor instead of an address, usually a connected socket. With a Unix
   * socket, messages can carry descriptors, the peer's credentials are known, and the socket is
   * made non-blocking. For two pipes, give the {@link UnixFd#channel()} of each to {@link
   * #channels}, which also describes ownership and the default guard. Compare {@code
   * sd_bus_set_fd}.
   */
  public BusBuilder descriptor(UnixFd socket) {
    return over(new GivenConnection.OfDescriptor(Objects.requireNonNull(socket, "socket")));
  }

  /**
   * Uses open channels instead of an address. They may be the same object, and may be blocking. A
   * write must send its bytes without a flush. Messages cannot carry file descriptors. The peer's
   * credentials are known only if both channels are the same Unix {@code SocketChannel}.
   *
   * <p>The next bus that is built owns the channels, and the builder no longer refers to them. That
   * bus may change their blocking mode. It closes them, possibly in the background, when it ends or
   * fails to start. The channels could lead to the system bus, so a {@link #busClient} gets the
   * system bus's {@link #defaultGuard}.
   */
  public BusBuilder channels(ReadableByteChannel input, WritableByteChannel output) {
    return over(
        new GivenConnection.OfChannels(
            Objects.requireNonNull(input, "input"), Objects.requireNonNull(output, "output")));
  }

  /** Connects to the user (session) bus. Fails with ENOMEDIUM if the environment names none. */
  public BusBuilder userBus() {
    return address(WellKnownBus.USER.address());
  }

  /** Connects to the system bus. */
  public BusBuilder systemBus() {
    return address(WellKnownBus.SYSTEM.address());
  }

  /**
   * Sets the address to the system bus of another host, reached with ssh or with the program that
   * {@code SYSTEMD_SSH} names. Compare {@code sd_bus_open_system_remote}.
   *
   * @param host {@code [user@]host[:port][/machine]}, with an IPv6 address in brackets
   * @throws BusException with EINVAL if a part is not a plain name
   */
  public BusBuilder systemRemote(String host) {
    return systemBusAt(RemoteBuses.systemRemote(host));
  }

  /**
   * Sets the address to the system bus of a local container. Compare {@code
   * sd_bus_open_system_machine}.
   *
   * @param machine {@code [user@]machine}. The machine {@code .host} is this machine. With an
   *     {@code @}, one side may be empty, which means this user or this machine. Without it, the
   *     user is root.
   * @throws BusException with EINVAL if a part is not a plain name
   */
  public BusBuilder systemMachine(String machine) {
    return systemBusAt(RemoteBuses.machine(WellKnownBus.SYSTEM, machine));
  }

  /**
   * Sets the address to a user's bus in a local container, both named as for {@link
   * #systemMachine}. Compare {@code sd_bus_open_user_machine}.
   */
  public BusBuilder userMachine(String machine) {
    return address(RemoteBuses.machine(WellKnownBus.USER, machine));
  }

  /**
   * Sets whether to authenticate with SASL ANONYMOUS. By default that is never tried. Compare
   * {@code sd_bus_set_anonymous}.
   */
  public BusBuilder anonymous(boolean asNobody) {
    anonymous = asNobody;
    return this;
  }

  /**
   * Sets whether connecting waits, up to the connect timeout, for a Unix socket that has no
   * listener yet. The socket's directories need not exist yet either. Compare {@code
   * sd_bus_set_watch_bind}.
   */
  public BusBuilder watchBind(boolean waits) {
    watchBind = waits;
    return this;
  }

  /** Names the bus in logs, errors and thread names. Compare {@code sd_bus_set_description}. */
  public BusBuilder description(@Nullable String text) {
    description = text;
    return this;
  }

  /**
   * Runs callbacks on an executor, such as {@code SwingUtilities::invokeLater}. They still run one
   * at a time and in order. If the executor rejects a callback, the bus disconnects.
   */
  public BusBuilder executor(Executor callbacks) {
    executor = callbacks;
    manual = false;
    return this;
  }

  /**
   * Runs callbacks only in {@link Bus#process()}, and the remaining ones when the bus is closed. A
   * call's future also completes while the processing thread waits for it, and soon after its
   * timeout.
   */
  public BusBuilder manualDispatch() {
    executor = null;
    manual = true;
    return this;
  }

  /**
   * Sets the default timeout for calls, which also limits flushing. It is 25 s unless {@code
   * SYSTEMD_BUS_TIMEOUT} is set. Compare {@code sd_bus_set_method_call_timeout}.
   */
  public BusBuilder callTimeout(Duration timeout) {
    callTimeout = Deadline.timeout(timeout);
    return this;
  }

  /** Sets how long connecting to each entry of the address may take; 25 s by default. */
  public BusBuilder connectTimeout(Duration timeout) {
    connectTimeout = Deadline.timeout(timeout);
    return this;
  }

  /**
   * Sets whether the other end is a bus (the default) or a direct peer. Compare {@code
   * sd_bus_set_bus_client}.
   */
  public BusBuilder busClient(boolean isBus) {
    busClient = isBus;
    return this;
  }

  /**
   * Sets the guard for exports that have no guard of their own. Compare {@code sd_bus_set_trusted}.
   *
   * <p>The default is {@code Guard.sameUserOrRoot().exceptReads()} on a connection that may lead to
   * a system bus, and {@link Guard#everyone()} on any other. These may lead to a system bus:
   *
   * <ul>
   *   <li>the system bus, including one from {@link #systemRemote} or {@link #systemMachine};
   *   <li>an address that contains {@code /run/dbus/system_bus_socket} or {@code /0-system/};
   *   <li>{@code DBUS_STARTER_ADDRESS}, unless {@code DBUS_STARTER_BUS_TYPE} names the user bus;
   *   <li>{@link #descriptor} or {@link #channels} with {@link #busClient}.
   * </ul>
   *
   * <p>The default guard ignores capabilities. sd-bus first checks for {@code CAP_SYS_ADMIN}, or
   * the capability that the member names. It allows a caller who has that capability, and a root
   * service denies a caller who lacks it, even root. But sd-bus takes capabilities only from the
   * bus, never from {@code /proc}. Only kdbus reports them, so on other buses the uid decides there
   * too.
   */
  public BusBuilder defaultGuard(Guard guard) {
    defaultGuard = guard;
    return this;
  }

  /**
   * Sets whether messages may carry file descriptors; true by default. With false, the JDK's own
   * sockets are used, and the first connection opens faster. Compare {@code sd_bus_negotiate_fds}.
   */
  public BusBuilder passDescriptors(boolean wanted) {
    descriptors = wanted;
    return this;
  }

  /**
   * Sets how many bytes may wait for callbacks, and how many may be in each stream's buffer; 16 MiB
   * by default. At the limit, reading pauses. If a pause would delay a reply or other callers, the
   * peer that filled the queue gets LimitsExceeded instead.
   */
  public BusBuilder readQueueLimit(long bytes) {
    readQueueLimit = requirePositive(bytes);
    return this;
  }

  /** Sets how many bytes may wait to be written before sending blocks; 8 MiB by default. */
  public BusBuilder writeQueueLimit(long bytes) {
    writeQueueLimit = requirePositive(bytes);
    return this;
  }

  /**
   * Sets how many calls from one caller may wait for a guard, an executor or a deferred reply, and
   * their total size. The default grows with the heap, from 4,096 calls and 8 MiB at -Xmx64m to
   * four times that. A caller at either limit gets LimitsExceeded.
   */
  public BusBuilder unfinishedCallLimit(int calls, long bytes) {
    unfinishedCalls = (int) requirePositive(calls);
    unfinishedBytes = requirePositive(bytes);
    return this;
  }

  /**
   * Sets the maximum size of an incoming message. A larger message is skipped, and the connection
   * stays open. If it is a call or a reply, that call fails with LimitsExceeded. Matches that might
   * have matched it are notified of the loss. The default grows with the heap, from about 8 MiB at
   * {@code -Xmx64m} to the D-Bus maximum of 128 MiB at {@code -Xmx512m}.
   */
  public BusBuilder messageSizeLimit(long bytes) {
    if (bytes <= 0) {
      throw new BusException(Errno.EINVAL, "The message size limit must be positive, not " + bytes);
    }
    messageSizeLimit = bytes;
    return this;
  }

  /**
   * Creates a bus with one reference, without connecting. Add matches and objects, and then call
   * {@link Bus#start()}.
   */
  public Bus build() {
    if (given != null) {
      Guard guard =
          Objects.requireNonNullElse(guard(), busClient ? Core.systemGuard() : Guard.everyone());
      return new Bus(new Core(takeGiven(), settings(busClient, false), guard));
    }
    return new Bus(new Core(requireAddress(), settings(busClient, false), guard()));
  }

  /** Creates a bus and connects it. */
  public Bus connect() {
    Bus bus = build();
    try {
      return bus.start();
    } catch (RuntimeException | Error e) {
      bus.close();
      throw e;
    }
  }

  /**
   * Reconnects automatically: emits a connected bus, and a new one after each lost connection,
   * until the subscription ends. Each subscriber gets its own buses, with the builder's current
   * settings.
   *
   * <p>The streams of such a bus <em>complete</em> when its connection is lost, so {@code
   * connections().switchMap(bus -> bus.signals(rule))} continues after a restart. Calls still fail
   * with ECONNRESET, and so does {@link Bus#whenClosed()}.
   *
   * <p>A daemon thread connects and emits, only when the subscriber has requested an element. The
   * subscriber may block that thread. The delay between retries grows to 2 s. A {@code guid} in the
   * address is ignored, because a bus has a new guid after a restart. The stream fails only if no
   * entry of the address can ever work: with EINVAL if it is malformed, and with EPROTONOSUPPORT if
   * no transport supports it.
   *
   * <p>The subscriber need not close a bus or its slots. Cancelling flushes and disconnects the bus
   * in the background. If the subscriber ends the connection itself, the stream completes.
   *
   * @throws BusException with EINVAL if there is no address, or with {@link #manualDispatch()}
   */
  public Flux<Bus> connections() {
    requireOwnDispatch("A stream of connections");
    String entries = requireAddress().replaceAll("(?<=[:,])guid=[^,;]*,|,guid=[^,;]*(?=;|$)", "");
    Settings settings = settings(busClient, false);
    // Chosen here, since the system bus may be known only by the address with its guid.
    Guard guard = Objects.requireNonNullElse(guard(), Core.guardFor(requireAddress()));
    return ConnectionFlux.create(settings, () -> new Core(entries, settings, guard), Bus::new);
  }

  /** Monitors the messages on the bus, with {@link Overflow#DEFAULT}. */
  public Flux<Message> monitor(MatchRule... rules) {
    return monitor(Overflow.DEFAULT, rules);
  }

  /**
   * Monitors the messages on the bus that match any of the rules, whatever their destination. With
   * no rules, it emits all messages. Compare {@code sd_bus_set_monitor}.
   *
   * <p>Each subscription opens its own connection, which never replies. Cancelling closes that
   * connection. {@code subscribe} blocks until monitoring has started. The stream fails if the bus
   * refuses or the connection is lost.
   */
  public Flux<Message> monitor(Overflow overflow, MatchRule... rules) {
    requireOwnDispatch("A monitor");
    return MonitorFlux.create(requireAddress(), settings(true, true), overflow, rules);
  }

  /** What makes a server's connections from its address, with the settings as they are now. */
  Function<String, Core> peerCores() {
    requireOwnDispatch("A server");
    Settings settings = settings(false, false);
    Guard guard = Objects.requireNonNullElse(guard(), Guard.everyone());
    return serverAddress -> new Core(serverAddress, settings, guard);
  }

  ListenOptions listenOptions(
      boolean anybody, @Nullable Predicate<Credentials> others, boolean labels) {
    return new ListenSettings(
        descriptors, anybody, others, Duration.ofNanos(connectTimeout), messageSizeLimit, labels);
  }

  /** Hands over the descriptors or channels, which serve one bus. */
  GivenConnection takeGiven() {
    GivenConnection taken = given;
    if (taken == null) {
      throw new BusException(
          Errno.EINVAL, "No connection was given: call descriptor() or channels() on the builder");
    }
    given = null;
    return taken;
  }

  private BusBuilder over(GivenConnection connection) {
    address = null;
    given = connection;
    system = false;
    return this;
  }

  private BusBuilder systemBusAt(String entries) {
    address(entries);
    system = true;
    return this;
  }

  private String requireAddress() {
    if (address == null) {
      throw new BusException(
          Errno.EINVAL,
          "The bus has no address: call address(), userBus() or systemBus(). Descriptors and"
              + " channels serve one bus only, and no monitor() or connections()");
    }
    return address;
  }

  private void requireOwnDispatch(String user) {
    if (manual) {
      throw new BusException(
          Errno.EINVAL,
          user
              + " cannot use manualDispatch(), since nobody could call process(); name an executor()");
    }
  }

  /** Null leaves the choice to the address, which is looked at only if something is exported. */
  private @Nullable Guard guard() {
    return defaultGuard == null && system ? Core.systemGuard() : defaultGuard;
  }

  private Settings settings(boolean toBus, boolean monitor) {
    return new Settings(
        description,
        toBus,
        descriptors,
        callTimeout,
        connectTimeout,
        executor,
        manual,
        readQueueLimit,
        writeQueueLimit,
        unfinishedCalls,
        unfinishedBytes,
        messageSizeLimit,
        anonymous,
        watchBind,
        monitor);
  }

  private static long requirePositive(long bytes) {
    if (bytes <= 0) {
      throw new BusException(Errno.EINVAL, "A queue's limit must be positive, not " + bytes);
    }
    return bytes;
  }
}
