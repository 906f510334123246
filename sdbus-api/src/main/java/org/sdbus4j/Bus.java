package org.sdbus4j;

import java.lang.ref.Reference;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.internal.address.WellKnownBus;
import org.sdbus4j.internal.bus.BusSlot;
import org.sdbus4j.internal.bus.Core;
import org.sdbus4j.internal.bus.DriverCalls;
import org.sdbus4j.internal.bus.Lifetime;
import org.sdbus4j.internal.bus.MatchHandler;
import org.sdbus4j.internal.connection.CallFuture;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Deadline;
import org.sdbus4j.internal.connection.PendingCall;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.object.ServedInterface;
import org.sdbus4j.internal.proxy.ManagerMirror;
import org.sdbus4j.internal.proxy.ObjectMirror;
import org.sdbus4j.internal.proxy.OwnerFeed;
import org.sdbus4j.internal.proxy.ProxyHandler;
import org.sdbus4j.internal.proxy.RemoteObject;
import org.sdbus4j.internal.proxy.RemoteStreams;
import org.sdbus4j.internal.stream.BusFlux;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.internal.typed.BusType;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;
import reactor.core.publisher.Flux;

/**
 * A connection to a bus, or to a direct peer. Compare {@code sd_bus}.
 *
 * <p><b>Lifetime.</b> A bus is reference counted. Each method that opens one gives a reference, and
 * so does {@link #ref()}; {@link #close()} drops one. Dropping the last flushes and disconnects,
 * and any use after that throws {@link IllegalStateException}.
 *
 * <p><b>Threads.</b> Any thread may use a bus. A blocking call writes and reads on its own thread.
 * Callbacks (handlers, stream elements, the completion of futures) run one at a time, in wire
 * order, with no lock held, and may make blocking calls. They run on a daemon thread of the bus
 * unless its {@link #builder()} says otherwise.
 *
 * <p><b>Errors.</b> Failures are {@link BusException}s. An argument that does not fit its signature
 * is a {@link org.sdbus4j.gvariant.ValueException}, and nothing is sent. An interrupt ends a wait
 * with EINTR and leaves the thread's flag set.
 */
public final class Bus implements AutoCloseable {
  private final Core core;
  private final Connection connection;
  private final Lifetime lifetime;

  Bus(Core core) {
    this.core = core;
    this.connection = core.connection();
    this.lifetime = new Lifetime(this, core);
    core.attach(this);
  }

  /**
   * This thread's connection to the bus that suits the process: the one that started it, else the
   * user bus within a user's slice, else the system bus. The same object comes back with one more
   * reference for as long as it is open. Compare {@code sd_bus_default}.
   */
  public static Bus defaultBus() {
    return DefaultBuses.get(WellKnownBus.forContext());
  }

  /**
   * This thread's connection to the user bus. Compare {@code sd_bus_default_user}.
   *
   * @throws BusException with ENOMEDIUM if the environment names no user bus
   */
  public static Bus defaultUser() {
    return DefaultBuses.get(WellKnownBus.USER);
  }

  /** This thread's connection to the system bus. Compare {@code sd_bus_default_system}. */
  public static Bus defaultSystem() {
    return DefaultBuses.get(WellKnownBus.SYSTEM);
  }

  /** A new connection to the bus that {@link #defaultBus()} picks. Compare {@code sd_bus_open}. */
  public static Bus open() {
    return open(null);
  }

  /**
   * As {@link #open()}, with a name for logs and errors. Compare {@code
   * sd_bus_open_with_description}.
   */
  public static Bus open(@Nullable String description) {
    return builder()
        .address(WellKnownBus.forContext().address())
        .description(description)
        .connect();
  }

  /** A new connection to the user bus. Compare {@code sd_bus_open_user}. */
  public static Bus openUser() {
    return openUser(null);
  }

  /**
   * As {@link #openUser()}, with a name for logs and errors. Compare {@code
   * sd_bus_open_user_with_description}.
   */
  public static Bus openUser(@Nullable String description) {
    return builder().userBus().description(description).connect();
  }

  /** A new connection to the system bus. Compare {@code sd_bus_open_system}. */
  public static Bus openSystem() {
    return openSystem(null);
  }

  /**
   * As {@link #openSystem()}, with a name for logs and errors. Compare {@code
   * sd_bus_open_system_with_description}.
   */
  public static Bus openSystem(@Nullable String description) {
    return builder().systemBus().description(description).connect();
  }

  /** A new connection to another host's system bus. See {@link BusBuilder#systemRemote}. */
  public static Bus openSystemRemote(String host) {
    return builder().systemRemote(host).connect();
  }

  /** A new connection to a container's system bus. See {@link BusBuilder#systemMachine}. */
  public static Bus openSystemMachine(String machine) {
    return builder().systemMachine(machine).connect();
  }

  /** A new connection to a user bus in a container. See {@link BusBuilder#userMachine}. */
  public static Bus openUserMachine(String machine) {
    return builder().userMachine(machine).connect();
  }

  /** A new connection to the bus at an address, such as {@code unix:path=/run/bus}. */
  public static Bus connect(String address) {
    return builder().address(address).connect();
  }

  /** Starts the settings of a new bus. Compare {@code sd_bus_new}. */
  public static BusBuilder builder() {
    return new BusBuilder();
  }

  /** Connects a bus that was built, and returns it. Compare {@code sd_bus_start}. */
  public Bus start() {
    core().start();
    return this;
  }

  /** Whether the bus is connected. Compare {@code sd_bus_is_open}. */
  public boolean isOpen() {
    return connection.isOpen();
  }

  /**
   * The name that the bus gave this connection. Compare {@code sd_bus_get_unique_name}.
   *
   * @throws BusException on a direct connection, which has no names
   */
  public String uniqueName() {
    return driver().uniqueName();
  }

  /**
   * The id that the other end gave at the start, as 32 hex digits: the guid of the server's
   * address, or the id of a kdbus bus. It changes when the bus restarts. On dbus-daemon it is not
   * the result of {@code GetId}. Compare {@code sd_bus_get_bus_id}.
   *
   * @throws BusException with ENODATA if the transport knows none
   */
  public String id() {
    String id = core().connection().transport().busId();
    if (id == null) {
      throw new BusException(Errno.ENODATA, "The transport of " + this + " gives no bus id");
    }
    return id;
  }

  /**
   * The address that this bus was given; empty for a descriptor or channels. Compare {@code
   * sd_bus_get_address}.
   */
  public String address() {
    return core.address();
  }

  /** The bus's name in logs. Compare {@code sd_bus_get_description}. */
  public @Nullable String description() {
    return connection.settings().description();
  }

  /** The timeout of calls that give none. Compare {@code sd_bus_get_method_call_timeout}. */
  public Duration callTimeout() {
    return Duration.ofNanos(connection.settings().callTimeout());
  }

  /** Whether messages can carry descriptors. Compare {@code sd_bus_can_send}. */
  public boolean passesDescriptors() {
    return core().connection().transport().passesDescriptors();
  }

  /** Calls a method that takes no arguments, and waits for its reply. */
  public Message call(
      @Nullable String destination, String path, @Nullable String interfaceName, String member) {
    return call(destination, path, interfaceName, member, "");
  }

  /**
   * Calls a method and waits for its reply. Compare {@code sd_bus_call_method}.
   *
   * @param destination the service's name, or null on a direct connection
   * @param arguments one for each type in the signature
   * @throws BusException for an error reply, a timeout (ETIMEDOUT) or a closed connection
   *     (ECONNRESET); with ELOOP for a call to this same connection that could not be answered
   */
  public Message call(
      @Nullable String destination,
      String path,
      @Nullable String interfaceName,
      String member,
      String signature,
      Object... arguments) {
    return call(
        Headers.call(destination, path, interfaceName, member, 0),
        ValueArguments.of(signature, arguments),
        connection.settings().callTimeout());
  }

  /** Sends a method call and waits for its reply. */
  public Message call(Message call) {
    return call(call, callTimeout());
  }

  /** Sends a method call and waits that long for its reply. Compare {@code sd_bus_call}. */
  public Message call(Message call, Duration timeout) {
    return call(callHeader(call), bodyOf(call), Deadline.timeout(timeout));
  }

  private Message call(Header header, Arguments arguments, long timeout) {
    try {
      return core().connection().calls().call(header, arguments, timeout);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /** Calls a method that takes no arguments, without waiting for its reply. */
  public CompletableFuture<Message> callAsync(
      @Nullable String destination, String path, @Nullable String interfaceName, String member) {
    return callAsync(destination, path, interfaceName, member, "");
  }

  /**
   * Calls a method without waiting for its reply. The future completes in a callback; cancelling it
   * forgets the call. Compare {@code sd_bus_call_method_async}.
   */
  public CompletableFuture<Message> callAsync(
      @Nullable String destination,
      String path,
      @Nullable String interfaceName,
      String member,
      String signature,
      Object... arguments) {
    return callAsync(
        Headers.call(destination, path, interfaceName, member, 0),
        ValueArguments.of(signature, arguments),
        connection.settings().callTimeout());
  }

  /** Sends a method call without waiting for its reply. */
  public CompletableFuture<Message> callAsync(Message call) {
    return callAsync(call, callTimeout());
  }

  /** Sends a method call, to fail after that long. Compare {@code sd_bus_call_async}. */
  public CompletableFuture<Message> callAsync(Message call, Duration timeout) {
    return callAsync(callHeader(call), bodyOf(call), Deadline.timeout(timeout));
  }

  private CompletableFuture<Message> callAsync(Header header, Arguments arguments, long timeout) {
    return CallFuture.start(
        core().connection(), this, header, arguments, timeout, PendingCall::result);
  }

  /**
   * Sends a signal, or a method call with {@link MessageFlag#NO_REPLY}. While the write queue is
   * full, this waits, and after the call timeout fails with ENOBUFS. Compare {@code sd_bus_send}.
   */
  public void send(Message message) {
    BusMessage sent = (BusMessage) message;
    send(Headers.outgoing(sent.header(), false), sent.replyCookie(), bodyOf(sent));
  }

  private void send(Header header, long replyCookie, Arguments arguments) {
    try {
      core().connection().calls().send(header, replyCookie, arguments);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /** Broadcasts a signal with no arguments. */
  public void emitSignal(String path, String interfaceName, String member) {
    emitSignal(path, interfaceName, member, "");
  }

  /** Broadcasts a signal. Compare {@code sd_bus_emit_signal}. */
  public void emitSignal(
      String path, String interfaceName, String member, String signature, Object... arguments) {
    send(Headers.signal(path, interfaceName, member), 0, ValueArguments.of(signature, arguments));
  }

  /**
   * Calls a handler for each message that matches a rule. It returns once the bus has taken the
   * rule. Compare {@code sd_bus_add_match}.
   */
  public Slot addMatch(MatchRule rule, Consumer<? super Message> handler) {
    return BusSlot.open(this, lifetime, () -> MatchHandler.add(core, rule, handler, null));
  }

  /**
   * Adds a match with a callback in place of the warning that is logged when the bus has dropped
   * messages. Only kdbus does that, once this connection's queue is full. The match goes on, so ask
   * again for any state that the lost messages may have changed.
   */
  public Slot addMatch(
      MatchRule rule, Consumer<? super Message> handler, Consumer<? super BusException> onLoss) {
    return BusSlot.open(this, lifetime, () -> MatchHandler.add(core, rule, handler, onLoss));
  }

  /** The messages that match a rule, with {@link Overflow#DEFAULT}. */
  public Flux<Message> signals(MatchRule rule) {
    return signals(rule, Overflow.DEFAULT);
  }

  /**
   * The messages that match a rule, from the moment of subscribing: a call made after {@code
   * subscribe} cannot outrun the match. The stream fails if the bus refuses the rule or the
   * connection is lost, and completes when the bus is closed.
   */
  public Flux<Message> signals(MatchRule rule, Overflow overflow) {
    Function<BusMessage, @Nullable Message> asIs = message -> message;
    return BusFlux.matching(core(), this, rule, overflow, asIs);
  }

  /**
   * Hands the calls to a path to a handler, ahead of those added earlier. No {@link Guard} stands
   * before it: ask {@link IncomingCall#credentials()} who calls. Compare {@code sd_bus_add_object}.
   */
  public Slot addObject(String path, CallHandler handler) {
    return BusSlot.open(this, lifetime, () -> core.objects().addHandler(path, handler, false));
  }

  /**
   * Hands a handler the calls at and below a path that nothing nearer takes. As with {@link
   * #addObject}, no {@link Guard} stands before it. Compare {@code sd_bus_add_fallback}.
   */
  public Slot addFallback(String root, CallHandler handler) {
    return BusSlot.open(this, lifetime, () -> core.objects().addHandler(root, handler, true));
  }

  /**
   * A typed client of a remote object. Making one sends nothing, and it needs no closing.
   *
   * @param type an interface with {@link BusInterface}
   * @param service the service's name, or null on a direct connection
   * @throws IllegalArgumentException if the interface is declared wrongly
   */
  public <T> T proxy(Class<T> type, @Nullable String service, String path) {
    return proxy(type, service, path, ProxyOptions.DEFAULT);
  }

  /** A typed client with a timeout, flags or an overflow policy of its own. */
  public <T> T proxy(Class<T> type, @Nullable String service, String path, ProxyOptions options) {
    RemoteObject object = new RemoteObject(this, core(), service, path, options);
    return type.cast(new ProxyHandler(BusType.of(type), object).newProxy(this));
  }

  /** A typed client of an object whose path came in a message. */
  public <T> T proxy(Class<T> type, @Nullable String service, ObjectPath path) {
    return proxy(type, service, path.toString());
  }

  /** A typed client of an object whose path came in a message, with options of its own. */
  public <T> T proxy(
      Class<T> type, @Nullable String service, ObjectPath path, ProxyOptions options) {
    return proxy(type, service, path.toString(), options);
  }

  /** Serves an object behind the bus's {@linkplain BusBuilder#defaultGuard default guard}. */
  public <T> Slot export(String path, Class<T> type, T object) {
    return export(path, type, object, ExportOptions.DEFAULT);
  }

  /** Serves an object behind a guard of its own. */
  public <T> Slot export(String path, Class<T> type, T object, Guard guard) {
    return export(path, type, object, ExportOptions.DEFAULT.withGuard(guard));
  }

  /**
   * Serves an object until the slot is closed. Its methods run as callbacks, unless the options
   * name an executor. Peer, Introspectable and Properties come with it. Compare {@code
   * sd_bus_add_object_vtable}.
   *
   * @param type an interface with {@link BusInterface}
   * @throws IllegalArgumentException if the interface is declared wrongly
   * @throws BusException with EEXIST if the path has that interface already
   */
  public <T> Slot export(String path, Class<T> type, T object, ExportOptions options) {
    Object target = type.cast(Objects.requireNonNull(object, "object"));
    Guard guard = options.guard().orElseGet(core::defaultGuard);
    Executor executor = options.executor().orElse(null);
    return BusSlot.open(
        this,
        lifetime,
        () -> core.objects().export(path, ServedInterface.of(type), target, guard, executor));
  }

  /** Serves a subtree behind the bus's {@linkplain BusBuilder#defaultGuard default guard}. */
  public <T> Slot exportSubtree(String root, Class<T> type, Subtree<? extends T> objects) {
    return exportSubtree(root, type, objects, ExportOptions.DEFAULT);
  }

  /** Serves a subtree behind a guard of its own. */
  public <T> Slot exportSubtree(
      String root, Class<T> type, Subtree<? extends T> objects, Guard guard) {
    return exportSubtree(root, type, objects, ExportOptions.DEFAULT.withGuard(guard));
  }

  /**
   * Serves the objects that a subtree finds at and below a path. They have no lifetime here, so
   * their streams are not subscribed to: use {@link #emitSignal} and {@link
   * #emitPropertiesChanged}. Compare {@code sd_bus_add_fallback_vtable}.
   */
  public <T> Slot exportSubtree(
      String root, Class<T> type, Subtree<? extends T> objects, ExportOptions options) {
    Objects.requireNonNull(objects, "objects");
    Guard guard = options.guard().orElseGet(core::defaultGuard);
    Executor executor = options.executor().orElse(null);
    return BusSlot.open(
        this,
        lifetime,
        () -> core.objects().addSubtree(root, ServedInterface.of(type), objects, guard, executor));
  }

  /**
   * Makes a path an ObjectManager of all that is exported below it. The root path always is one.
   * Compare {@code sd_bus_add_object_manager}.
   */
  public Slot addObjectManager(String path) {
    return BusSlot.open(this, lifetime, () -> core.objects().addManager(path));
  }

  /**
   * Announces properties of an exported object, by their D-Bus names; with none, all of them. Their
   * getters run on this thread. Compare {@code sd_bus_emit_properties_changed}.
   */
  public void emitPropertiesChanged(String path, Class<?> type, String... properties) {
    core().objects().propertiesChanged(path, ServedInterface.of(type), List.of(properties));
  }

  /**
   * Announces a subtree's new object; exports announce themselves. Compare {@code
   * sd_bus_emit_object_added}.
   */
  public void emitObjectAdded(String path) {
    core().objects().announce(path, true);
  }

  /**
   * Announces that a subtree's object goes, while it is still found. Compare {@code
   * sd_bus_emit_object_removed}.
   */
  public void emitObjectRemoved(String path) {
    core().objects().announce(path, false);
  }

  /**
   * A live view of a remote ObjectManager: its objects, and then each addition and removal, with no
   * gap. When the service leaves, all its objects are removed; a new owner's are added.
   */
  public Flux<ObjectEvent> managedObjects(@Nullable String service, String managerPath) {
    return RemoteStreams.managedObjects(remote(service, managerPath));
  }

  /**
   * Fetches an object's properties with one GetAll for each interface, and keeps them up to date
   * until the mirror is closed. It outlasts the service: a new owner of the name fills it again.
   *
   * @param type an interface with {@link BusInterface}
   * @param service the service's name, or null on a direct connection
   * @throws BusException if the first fetch fails, as when the service or the object is not there
   */
  public <T> Mirror<T> mirror(Class<T> type, @Nullable String service, String path) {
    return ObjectMirror.open(this, type, remote(service, path));
  }

  /** The mirror of an object whose path came in a message. */
  public <T> Mirror<T> mirror(Class<T> type, @Nullable String service, ObjectPath path) {
    return mirror(type, service, path.toString());
  }

  /**
   * Opens the mirror of an object without waiting. The future completes in a callback, so a
   * callback cannot wait for it. Cancelling it closes the mirror.
   */
  public <T> CompletableFuture<Mirror<T>> mirrorAsync(
      Class<T> type, @Nullable String service, String path) {
    return ObjectMirror.openAsync(this, type, remote(service, path));
  }

  /** The mirror of an object whose path came in a message, without waiting. */
  public <T> CompletableFuture<Mirror<T>> mirrorAsync(
      Class<T> type, @Nullable String service, ObjectPath path) {
    return mirrorAsync(type, service, path.toString());
  }

  /**
   * Fetches all objects of an ObjectManager with one GetManagedObjects, and keeps them up to date
   * until the mirror is closed. It outlasts the service: a new owner of the name fills it again.
   *
   * @param service the service's name, or null on a direct connection
   * @throws BusException if the first fetch fails, as when the service or the manager is not there
   */
  public TreeMirror mirrorTree(@Nullable String service, String managerPath) {
    return ManagerMirror.open(this, remote(service, managerPath));
  }

  /**
   * Opens the mirror of a tree without waiting. The future completes in a callback, so a callback
   * cannot wait for it. Cancelling it closes the mirror.
   */
  public CompletableFuture<TreeMirror> mirrorTreeAsync(
      @Nullable String service, String managerPath) {
    return ManagerMirror.openAsync(this, remote(service, managerPath));
  }

  private RemoteObject remote(@Nullable String service, String path) {
    return new RemoteObject(this, core(), service, path, ProxyOptions.DEFAULT);
  }

  /**
   * Asks for a well-known name. Add the objects first: calls may come at once. Compare {@code
   * sd_bus_request_name}.
   *
   * @return true if this connection now owns the name, and false if it waits in line for it
   * @throws BusException with EEXIST if another owns it, or EALREADY if this connection does
   */
  public boolean requestName(String name, NameFlag... flags) {
    return withDriver(driver -> driver.requestName(name, flags));
  }

  /**
   * Gives up a name, or the place in line for it. Compare {@code sd_bus_release_name}.
   *
   * @throws BusException with ESRCH if nobody owns it, or EADDRINUSE if another does
   */
  public void releaseName(String name) {
    try {
      driver().releaseName(name);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /** The unique name of whoever owns a name now; empty if nobody does. */
  public Optional<String> nameOwner(String name) {
    return withDriver(driver -> driver.nameOwner(name));
  }

  /** A name's owner now, and then each new one; empty while it has none. */
  public Flux<Optional<String>> nameOwnerChanges(String name) {
    return RemoteStreams.owners(core(), this, name);
  }

  /**
   * Completes with a name's owner as soon as it has one. It does not start the service. Cancel it,
   * or give it {@code orTimeout}, to stop waiting. A callback that waits for it gets ELOOP.
   */
  public CompletableFuture<String> whenNameOwned(String name) {
    return OwnerFeed.firstOwner(core(), this, name);
  }

  /**
   * Who owns a name, as the bus vouches for it. Compare {@code sd_bus_get_name_creds}.
   *
   * @throws BusException with ENXIO if nobody does
   */
  public Credentials credentials(String name) {
    uniqueName(); // Refuses a direct connection.
    return withDriver(driver -> core.callers().of(name));
  }

  /** Who is at the other end of the connection. Compare {@code sd_bus_get_owner_creds}. */
  public Credentials peerCredentials() {
    return core().connection().transport().peerCredentials();
  }

  /** All names that have an owner, unique ones too. Compare {@code sd_bus_list_names}. */
  public List<String> listNames() {
    return withDriver(DriverCalls::names);
  }

  /** The names whose service the bus can start. */
  public List<String> listActivatableNames() {
    return withDriver(DriverCalls::activatableNames);
  }

  /** The unique names of a name's owner and of those in line behind it, in order. */
  public List<String> listQueuedOwners(String name) {
    return withDriver(driver -> driver.queuedOwners(name));
  }

  /**
   * How long this connection has had no work as a service, for one that exits when idle. It is zero
   * while a call is being served or is unfinished, and while the bus is {@linkplain #keepBusy()
   * kept busy}. Calls that are still in the read queue do not count, so ask in a callback.
   */
  public Duration idleTime() {
    return core().activity().idleTime();
  }

  /**
   * Keeps {@link #idleTime()} at zero until the slot is closed, for work that outlasts the call
   * that started it. A track does this by itself while it has peers.
   */
  public Slot keepBusy() {
    return BusSlot.open(this, lifetime, () -> core.activity().keep());
  }

  /**
   * Whether a call is being served or is unfinished. Unlike {@link #idleTime()}, this leaves out
   * {@link #keepBusy()}, so a service that stops can wait for just its calls.
   */
  public boolean isServing() {
    return core().activity().isServing();
  }

  /**
   * An executor that runs tasks as callbacks of this bus, behind the messages that have been read
   * so far.
   */
  public Executor callbackExecutor() {
    return core().connection()::execute;
  }

  /**
   * With {@link BusBuilder#manualDispatch()}: runs at most one callback, and never waits. Compare
   * {@code sd_bus_process}.
   *
   * @return whether anything was done; if not, call {@link #await}
   */
  public boolean process() {
    return core().connection().process();
  }

  /**
   * With {@link BusBuilder#manualDispatch()}: waits until {@link #process()} has work. Compare
   * {@code sd_bus_wait}.
   *
   * @return false after the timeout, or if the bus is closed
   * @throws BusException with ECONNRESET if the connection is lost and all has been processed
   */
  public boolean await(Duration timeout) {
    try {
      return core().connection().await(Deadline.nanos(timeout));
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /**
   * Serves callbacks until the bus is closed or its connection is lost. A service's {@code main}
   * ends here; {@link #whenClosed()} tells which of the two it was.
   */
  public void awaitClosed() {
    try {
      connection.awaitClosed();
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /**
   * Completes, in a callback, when the bus is closed; or fails when its connection is lost. A
   * callback that waits for it gets ELOOP.
   */
  public CompletableFuture<@Nullable Void> whenClosed() {
    return connection.closed();
  }

  /** Takes one more reference, and returns this bus. Compare {@code sd_bus_ref}. */
  public Bus ref() {
    if (!tryRef()) {
      core.requireAlive();
    }
    return this;
  }

  /**
   * Drops one reference. The last one flushes and disconnects. Compare {@code sd_bus_unref}.
   *
   * @throws IllegalStateException if there is none left to drop
   */
  public void unref() {
    if (!lifetime.tryUnref()) {
      throw new IllegalStateException("unref() of " + this + " has no reference left to drop");
    }
  }

  /** Drops one reference, if any is left. Compare {@code sd_bus_unrefp}. */
  @Override
  public void close() {
    lifetime.tryUnref();
  }

  /** Waits until all that was sent is written. Compare {@code sd_bus_flush}. */
  public void flush() {
    try {
      core().connection().flush();
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /**
   * Ends the connection now, for all who hold a reference, and discards what is not yet written.
   * Pending calls fail and streams complete. Compare {@code sd_bus_close}.
   */
  public void disconnect() {
    core().connection().close(false);
  }

  /** Disconnects and drops one reference. Compare {@code sd_bus_close_unref}. */
  public void closeUnref() {
    disconnect();
    close(); // Not unref(): the end may have made the owner drop the last reference by now.
  }

  /** Flushes, disconnects and drops one reference. Compare {@code sd_bus_flush_close_unref}. */
  public void flushCloseUnref() {
    core().connection().close(true);
    close();
  }

  @Override
  public String toString() {
    return "Bus '" + connection.settings().label() + "'";
  }

  boolean tryRef() {
    return lifetime.tryRef();
  }

  private Core core() {
    core.requireAlive();
    return core;
  }

  private DriverCalls driver() {
    return new DriverCalls(core().connection());
  }

  private <T> T withDriver(Function<DriverCalls, T> request) {
    try {
      return request.apply(driver());
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  private static Header callHeader(Message call) {
    if (call.type() != MessageType.METHOD_CALL || call.hasFlag(MessageFlag.NO_REPLY)) {
      throw new BusException(Errno.EINVAL, "No reply will come to " + call + ": use send()");
    }
    return Headers.outgoing(((BusMessage) call).header(), true);
  }

  private static Arguments bodyOf(Message message) {
    return ((BusMessage) message).packet().body();
  }

  void whenOver(Runnable action) {
    lifetime.whenOver(action);
  }
}
