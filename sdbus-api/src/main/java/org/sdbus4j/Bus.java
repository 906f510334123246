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
 * <p><b>Lifetime.</b> A bus is reference counted. Each method that opens a bus adds a reference,
 * and so does {@link #ref()}; {@link #close()} releases one. Releasing the last reference flushes
 * and disconnects, and any use after that throws {@link IllegalStateException}.
 *
 * <p><b>Threads.</b> A bus is thread-safe. A blocking call writes and reads on the calling thread.
 * Your code runs in <em>callbacks</em>: handlers, exported methods, stream subscribers and the
 * completion of futures. Callbacks run one at a time, in the order in which the messages arrived,
 * with no lock held, and may make blocking calls. They run on a daemon thread of the bus unless the
 * {@link #builder()} sets something else.
 *
 * <p><b>Errors.</b> Failures are {@link BusException}s. An argument that does not fit its signature
 * causes a {@link org.sdbus4j.gvariant.ValueException}, and nothing is sent. An interrupt ends a
 * wait with EINTR and leaves the thread's interrupt flag set.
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
   * This thread's shared connection to the default bus. That is the bus that started the process,
   * else the user bus if the process runs in a user's systemd slice, else the system bus. While the
   * connection is open, each call returns the same object and adds a reference. Compare {@code
   * sd_bus_default}.
   */
  public static Bus defaultBus() {
    return DefaultBuses.get(WellKnownBus.forContext());
  }

  /**
   * This thread's shared connection to the user (session) bus. Compare {@code sd_bus_default_user}.
   *
   * @throws BusException with ENOMEDIUM if the environment names no user bus
   */
  public static Bus defaultUser() {
    return DefaultBuses.get(WellKnownBus.USER);
  }

  /** This thread's shared connection to the system bus. Compare {@code sd_bus_default_system}. */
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

  /** A new connection to the user (session) bus. Compare {@code sd_bus_open_user}. */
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

  /** Returns a builder for a new bus. Compare {@code sd_bus_new}. */
  public static BusBuilder builder() {
    return new BusBuilder();
  }

  /**
   * Connects a bus from {@link BusBuilder#build()}, and returns it. Compare {@code sd_bus_start}.
   */
  public Bus start() {
    core().start();
    return this;
  }

  /** Whether the bus is connected. Compare {@code sd_bus_is_open}. */
  public boolean isOpen() {
    return connection.isOpen();
  }

  /**
   * The unique name that the bus assigned to this connection. Compare {@code
   * sd_bus_get_unique_name}.
   *
   * @throws BusException on a direct connection, which has no names
   */
  public String uniqueName() {
    return driver().uniqueName();
  }

  /**
   * The id that the other end sent when connecting, as 32 hex digits: the guid of the server's
   * address, or the id of a kdbus bus. It changes when the bus restarts. On dbus-daemon it differs
   * from the result of {@code GetId}. Compare {@code sd_bus_get_bus_id}.
   *
   * @throws BusException with ENODATA if the transport has no id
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

  /** The name of this connection in logs. Compare {@code sd_bus_get_description}. */
  public @Nullable String description() {
    return connection.settings().description();
  }

  /** The default timeout for calls. Compare {@code sd_bus_get_method_call_timeout}. */
  public Duration callTimeout() {
    return Duration.ofNanos(connection.settings().callTimeout());
  }

  /** Whether messages can carry file descriptors. Compare {@code sd_bus_can_send}. */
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
   *     (ECONNRESET); with ELOOP if the call goes to this same connection and would deadlock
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

  /**
   * Sends a method call and waits for its reply, at most until the timeout. Compare {@code
   * sd_bus_call}.
   */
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
   * Calls a method without waiting for its reply. The future completes as described at {@link
   * #callAsync(Message, Duration)}. If you cancel it, the reply is ignored. Compare {@code
   * sd_bus_call_method_async}.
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

  /**
   * Sends a method call with a timeout, without waiting for its reply. Compare {@code
   * sd_bus_call_async}.
   *
   * <p>The future normally completes in a callback, in the order of arrival. So that a callback can
   * wait for a call, the future completes before the queued callbacks in the following cases. They
   * apply to a proxy's futures and {@code Mono}s too.
   *
   * <ul>
   *   <li>The callback thread joins the future or a {@code thenCompose} chain of such futures, or
   *       calls {@code block()} directly on a proxy's {@code Mono}. Those futures complete on the
   *       waiting thread as soon as their replies arrive.
   *   <li>The callback thread waits on any other future, or in any other {@code block()}. The
   *       futures that the same callback started complete on an extra thread, within about 50 ms.
   *   <li>The callback thread has made no progress for half a second. From then on, all futures
   *       complete on an extra thread as soon as their replies arrive.
   *   <li>The queue of callbacks is long, or a manual loop does not call {@link #process()}.
   *       Futures that are past their timeout complete within about half a second: on the callback
   *       thread if it reaches them, else on an extra thread.
   * </ul>
   *
   * <p>Stages on the extra thread can run concurrently with the blocked callback. As with any
   * {@code CompletableFuture}, a stage runs on your own thread if you add it after completion, and
   * may run on a thread that joins the future. To run a stage as a callback, use {@link
   * #callbackExecutor()}.
   */
  public CompletableFuture<Message> callAsync(Message call, Duration timeout) {
    return callAsync(callHeader(call), bodyOf(call), Deadline.timeout(timeout));
  }

  private CompletableFuture<Message> callAsync(Header header, Arguments arguments, long timeout) {
    return CallFuture.start(
        core().connection(), this, header, arguments, timeout, PendingCall::result);
  }

  /**
   * Sends a signal, or a method call with {@link MessageFlag#NO_REPLY}. This blocks while the write
   * queue is full, and fails with ENOBUFS after the call timeout. Compare {@code sd_bus_send}.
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
   * Calls a handler for each message that matches a rule. This method returns when the bus has
   * accepted the rule. Compare {@code sd_bus_add_match}.
   */
  public Slot addMatch(MatchRule rule, Consumer<? super Message> handler) {
    return BusSlot.open(this, lifetime, () -> MatchHandler.add(core, rule, handler, null));
  }

  /**
   * Adds a match that calls {@code onLoss}, instead of logging a warning, when it may have missed
   * messages. That happens when kdbus drops messages because this connection's queue is full, and
   * on any bus when the library skips a message, such as one over {@link
   * BusBuilder#messageSizeLimit}. The match stays active, so fetch again any state that the lost
   * messages may have changed.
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
   * The messages that match a rule, from the moment of subscribing. The rule reaches the bus before
   * any call that this connection makes after {@code subscribe}. The stream fails if the bus
   * rejects the rule or the connection is lost, and completes when the bus is closed.
   */
  public Flux<Message> signals(MatchRule rule, Overflow overflow) {
    Function<BusMessage, @Nullable Message> asIs = message -> message;
    return BusFlux.matching(core(), this, rule, overflow, asIs);
  }

  /**
   * Passes the calls to a path to a handler. The handler added last is asked first. No {@link
   * Guard} checks these calls, so check {@link IncomingCall#credentials()} yourself. Compare {@code
   * sd_bus_add_object}.
   */
  public Slot addObject(String path, CallHandler handler) {
    return BusSlot.open(this, lifetime, () -> core.objects().addHandler(path, handler, false));
  }

  /**
   * Passes the calls at and below a path to a handler, unless a more specific registration handles
   * them. As with {@link #addObject}, no {@link Guard} checks these calls. Compare {@code
   * sd_bus_add_fallback}.
   */
  public Slot addFallback(String root, CallHandler handler) {
    return BusSlot.open(this, lifetime, () -> core.objects().addHandler(root, handler, true));
  }

  /**
   * Creates a proxy for a remote object. Creating it sends nothing, and it needs no closing.
   *
   * @param type an interface with {@link BusInterface}
   * @param service the service's name, or null on a direct connection
   * @throws IllegalArgumentException if the interface is declared wrongly
   */
  public <T> T proxy(Class<T> type, @Nullable String service, String path) {
    return proxy(type, service, path, ProxyOptions.DEFAULT);
  }

  /** Creates a proxy with its own timeout, flags or overflow policy. */
  public <T> T proxy(Class<T> type, @Nullable String service, String path, ProxyOptions options) {
    RemoteObject object = new RemoteObject(this, core(), service, path, options);
    return type.cast(new ProxyHandler(BusType.of(type), object).newProxy(this));
  }

  /** Creates a proxy for an {@link ObjectPath}, such as one from a message. */
  public <T> T proxy(Class<T> type, @Nullable String service, ObjectPath path) {
    return proxy(type, service, path.toString());
  }

  /** Creates a proxy for an {@link ObjectPath}, with its own options. */
  public <T> T proxy(
      Class<T> type, @Nullable String service, ObjectPath path, ProxyOptions options) {
    return proxy(type, service, path.toString(), options);
  }

  /** Exports an object with the bus's {@linkplain BusBuilder#defaultGuard default guard}. */
  public <T> Slot export(String path, Class<T> type, T object) {
    return export(path, type, object, ExportOptions.DEFAULT);
  }

  /** Exports an object with the given guard. */
  public <T> Slot export(String path, Class<T> type, T object, Guard guard) {
    return export(path, type, object, ExportOptions.DEFAULT.withGuard(guard));
  }

  /**
   * Exports an object until the slot is closed. Its methods run as callbacks, unless the options
   * set an executor. The library adds the standard interfaces Peer, Introspectable and Properties.
   * Compare {@code sd_bus_add_object_vtable}.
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

  /** Exports a subtree with the bus's {@linkplain BusBuilder#defaultGuard default guard}. */
  public <T> Slot exportSubtree(String root, Class<T> type, Subtree<? extends T> objects) {
    return exportSubtree(root, type, objects, ExportOptions.DEFAULT);
  }

  /** Exports a subtree with the given guard. */
  public <T> Slot exportSubtree(
      String root, Class<T> type, Subtree<? extends T> objects, Guard guard) {
    return exportSubtree(root, type, objects, ExportOptions.DEFAULT.withGuard(guard));
  }

  /**
   * Exports the objects that a subtree finds at and below a path. The library does not keep these
   * objects, so it does not subscribe to their streams. Use {@link #emitSignal} and {@link
   * #emitPropertiesChanged} instead. Compare {@code sd_bus_add_fallback_vtable}.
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
   * Makes a path an ObjectManager for everything exported below it. The root path is always one.
   * Compare {@code sd_bus_add_object_manager}.
   */
  public Slot addObjectManager(String path) {
    return BusSlot.open(this, lifetime, () -> core.objects().addManager(path));
  }

  /**
   * Sends PropertiesChanged for properties of an exported object, given by their D-Bus names, in
   * one signal. With no names, it covers all properties that emit this signal. The getters run on
   * this thread. Compare {@code sd_bus_emit_properties_changed}.
   */
  public void emitPropertiesChanged(String path, Class<?> type, String... properties) {
    core().objects().propertiesChanged(path, ServedInterface.of(type), List.of(properties));
  }

  /**
   * Sends InterfacesAdded for a new object in a subtree. For {@link #export}, the library sends it
   * automatically. Compare {@code sd_bus_emit_object_added}.
   */
  public void emitObjectAdded(String path) {
    core().objects().announce(path, true);
  }

  /**
   * Sends InterfacesRemoved for an object in a subtree. Call this while {@link Subtree#find} still
   * returns the object. Compare {@code sd_bus_emit_object_removed}.
   */
  public void emitObjectRemoved(String path) {
    core().objects().announce(path, false);
  }

  /**
   * Watches a remote ObjectManager. The stream emits the existing objects, and then every addition
   * and removal. When the service disconnects, all its objects are reported as removed. A new
   * owner's objects are reported as added.
   *
   * <p>Bindings that guess signatures often send PropertiesChanged, InterfacesAdded,
   * InterfacesRemoved and the GetManagedObjects reply with wrong types. This stream and a proxy's
   * property streams accept the unambiguous mistakes: a string instead of a path, an empty array of
   * any type, and a missing or extra variant. Otherwise they fetch the state again and emit the
   * differences. Each stream logs one warning, and later mistakes at level DEBUG. A
   * PropertiesChanged signal that does not start with its interface's name is never received.
   */
  public Flux<ObjectEvent> managedObjects(@Nullable String service, String managerPath) {
    return RemoteStreams.managedObjects(remote(service, managerPath));
  }

  /**
   * Caches an object's properties, with one GetAll for each interface, and keeps them up to date
   * until the mirror is closed. If the service restarts, the mirror is filled again from the new
   * owner of the name.
   *
   * @param type an interface with {@link BusInterface}
   * @param service the service's name, or null on a direct connection
   * @throws BusException if the first fetch fails, for example if the service or object does not
   *     exist
   */
  public <T> Mirror<T> mirror(Class<T> type, @Nullable String service, String path) {
    return ObjectMirror.open(this, type, remote(service, path));
  }

  /** Opens a mirror for an {@link ObjectPath}, such as one from a message. */
  public <T> Mirror<T> mirror(Class<T> type, @Nullable String service, ObjectPath path) {
    return mirror(type, service, path.toString());
  }

  /**
   * Opens a mirror without blocking. The future completes in a callback, so a callback that waits
   * for it gets ELOOP. Cancelling the future closes the mirror.
   */
  public <T> CompletableFuture<Mirror<T>> mirrorAsync(
      Class<T> type, @Nullable String service, String path) {
    return ObjectMirror.openAsync(this, type, remote(service, path));
  }

  /** Opens a mirror for an {@link ObjectPath}, without blocking. */
  public <T> CompletableFuture<Mirror<T>> mirrorAsync(
      Class<T> type, @Nullable String service, ObjectPath path) {
    return mirrorAsync(type, service, path.toString());
  }

  /**
   * Caches all objects of an ObjectManager, with one GetManagedObjects, and keeps them up to date
   * until the mirror is closed. If the service restarts, the mirror is filled again from the new
   * owner of the name.
   *
   * @param service the service's name, or null on a direct connection
   * @throws BusException if the first fetch fails, for example if the service or manager does not
   *     exist
   */
  public TreeMirror mirrorTree(@Nullable String service, String managerPath) {
    return ManagerMirror.open(this, remote(service, managerPath));
  }

  /**
   * Opens a tree mirror without blocking. The future completes in a callback, so a callback that
   * waits for it gets ELOOP. Cancelling the future closes the mirror.
   */
  public CompletableFuture<TreeMirror> mirrorTreeAsync(
      @Nullable String service, String managerPath) {
    return ManagerMirror.openAsync(this, remote(service, managerPath));
  }

  private RemoteObject remote(@Nullable String service, String path) {
    return new RemoteObject(this, core(), service, path, ProxyOptions.DEFAULT);
  }

  /**
   * Requests a well-known name. Export your objects first, because calls can arrive immediately.
   * Compare {@code sd_bus_request_name}.
   *
   * @return true if this connection now owns the name, and false if it is queued for the name
   * @throws BusException with EEXIST if another connection owns the name, or EALREADY if this one
   *     does
   */
  public boolean requestName(String name, NameFlag... flags) {
    return withDriver(driver -> driver.requestName(name, flags));
  }

  /**
   * Releases a name, or leaves the queue for it. Compare {@code sd_bus_release_name}.
   *
   * @throws BusException with ESRCH if the name has no owner, or EADDRINUSE if another connection
   *     owns it
   */
  public void releaseName(String name) {
    try {
      driver().releaseName(name);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /** The unique name of a name's current owner; empty if it has no owner. */
  public Optional<String> nameOwner(String name) {
    return withDriver(driver -> driver.nameOwner(name));
  }

  /** A name's current owner, and then each new owner; empty while it has none. */
  public Flux<Optional<String>> nameOwnerChanges(String name) {
    return RemoteStreams.owners(core(), this, name);
  }

  /**
   * Completes with a name's owner as soon as it has one. This does not start the service. To stop
   * waiting, cancel the future or use {@code orTimeout}. The rules for waiting on the callback
   * thread are those of {@link #whenClosed()}.
   */
  public CompletableFuture<String> whenNameOwned(String name) {
    return OwnerFeed.firstOwner(core(), this, name);
  }

  /**
   * The credentials of a name's owner, as the bus reports them. Compare {@code
   * sd_bus_get_name_creds}.
   *
   * @throws BusException with ENXIO if the name has no owner
   */
  public Credentials credentials(String name) {
    uniqueName(); // Refuses a direct connection.
    return withDriver(driver -> core.callers().of(name));
  }

  /** The credentials of the other end of the connection. Compare {@code sd_bus_get_owner_creds}. */
  public Credentials peerCredentials() {
    return core().connection().transport().peerCredentials();
  }

  /** All names that have an owner, including unique names. Compare {@code sd_bus_list_names}. */
  public List<String> listNames() {
    return withDriver(DriverCalls::names);
  }

  /** The names whose service the bus can start. */
  public List<String> listActivatableNames() {
    return withDriver(DriverCalls::activatableNames);
  }

  /** The unique names of a name's owner and of the connections that are queued for it, in order. */
  public List<String> listQueuedOwners(String name) {
    return withDriver(driver -> driver.queuedOwners(name));
  }

  /**
   * How long this connection has been idle as a service, so that the service can exit when idle.
   * The time is zero while a call is running or unfinished, and while the bus is {@linkplain
   * #keepBusy() kept busy}. Calls that are still in the read queue do not count, so call this in a
   * callback.
   */
  public Duration idleTime() {
    return core().activity().idleTime();
  }

  /**
   * Keeps {@link #idleTime()} at zero until the slot is closed. Use it for work that continues
   * after its call was answered. A track does this automatically while it has peers.
   */
  public Slot keepBusy() {
    return BusSlot.open(this, lifetime, () -> core.activity().keep());
  }

  /**
   * Whether an incoming call is running or unfinished. Unlike {@link #idleTime()}, this ignores
   * {@link #keepBusy()}, so a stopping service can wait for its calls only.
   */
  public boolean isServing() {
    return core().activity().isServing();
  }

  /**
   * An executor that runs tasks as callbacks of this bus, after the messages that have been read so
   * far.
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
   * @throws BusException with ECONNRESET if the connection is lost and all messages have been
   *     processed
   */
  public boolean await(Duration timeout) {
    try {
      return core().connection().await(Deadline.nanos(timeout));
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /**
   * Blocks until the bus is closed or its connection is lost, while callbacks keep running. Call it
   * at the end of a service's {@code main}. To tell the two cases apart, use {@link #whenClosed()}.
   *
   * @throws BusException with ELOOP if it is called in a callback
   */
  public void awaitClosed() {
    try {
      connection.awaitClosed();
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /**
   * Completes, in a callback, when the bus is closed. It fails when the connection is lost.
   *
   * <p>A callback that waits for this future gets ELOOP. The callback thread may wait for it
   * between callbacks: after half a second, callbacks then run inside the wait. Waiting on that
   * thread through {@code allOf} blocks all callbacks.
   */
  public CompletableFuture<@Nullable Void> whenClosed() {
    return connection.closed();
  }

  /** Adds a reference, and returns this bus. Compare {@code sd_bus_ref}. */
  public Bus ref() {
    if (!tryRef()) {
      core.requireAlive();
    }
    return this;
  }

  /**
   * Releases one reference. Releasing the last one flushes and disconnects. Compare {@code
   * sd_bus_unref}.
   *
   * @throws IllegalStateException if no reference is left
   */
  public void unref() {
    if (!lifetime.tryUnref()) {
      throw new IllegalStateException("unref() of " + this + " has no reference left to drop");
    }
  }

  /** Releases one reference, if any is left. Compare {@code sd_bus_unrefp}. */
  @Override
  public void close() {
    lifetime.tryUnref();
  }

  /** Waits until all queued outgoing messages are written. Compare {@code sd_bus_flush}. */
  public void flush() {
    try {
      core().connection().flush();
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /**
   * Ends the connection now, even if other references exist, and discards unwritten messages.
   * Pending calls fail and streams complete. Compare {@code sd_bus_close}.
   */
  public void disconnect() {
    core().connection().close(false);
  }

  /** Disconnects and releases one reference. Compare {@code sd_bus_close_unref}. */
  public void closeUnref() {
    disconnect();
    close(); // Not unref(): the end may have made the owner drop the last reference by now.
  }

  /** Flushes, disconnects and releases one reference. Compare {@code sd_bus_flush_close_unref}. */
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
