package org.sdbus4j;

import java.lang.ref.Reference;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.address.WellKnownBus;
import org.sdbus4j.internal.bus.BusSlot;
import org.sdbus4j.internal.bus.Core;
import org.sdbus4j.internal.bus.Driver;
import org.sdbus4j.internal.bus.Lifetime;
import org.sdbus4j.internal.bus.MatchHandler;
import org.sdbus4j.internal.connection.CallFuture;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Deadline;
import org.sdbus4j.internal.connection.PendingCall;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.message.Headers;
import org.sdbus4j.internal.message.ValueArguments;
import org.sdbus4j.internal.stream.BusFlux;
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
    this.lifetime = new Lifetime(this, connection);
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

  /** Compare {@code sd_bus_open_with_description}. */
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

  /** Compare {@code sd_bus_open_user_with_description}. */
  public static Bus openUser(@Nullable String description) {
    return builder().userBus().description(description).connect();
  }

  /** A new connection to the system bus. Compare {@code sd_bus_open_system}. */
  public static Bus openSystem() {
    return openSystem(null);
  }

  /** Compare {@code sd_bus_open_system_with_description}. */
  public static Bus openSystem(@Nullable String description) {
    return builder().systemBus().description(description).connect();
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

  /** The name that the bus gave this connection. Compare {@code sd_bus_get_unique_name}. */
  public String uniqueName() {
    return driver().uniqueName();
  }

  /** The address that this bus was given. Compare {@code sd_bus_get_address}. */
  public String address() {
    return core.address();
  }

  /** The bus's name in logs. Compare {@code sd_bus_get_description}. */
  public @Nullable String description() {
    return connection.settings().description();
  }

  /** The timeout of calls that give none. Compare {@code sd_bus_get_method_call_timeout}. */
  public Duration callTimeout() {
    return connection.settings().timeout();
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
    return BusSlot.open(this, lifetime, () -> MatchHandler.add(core, rule, handler));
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
   * Hands the calls to a path to a handler, ahead of those added earlier. Compare {@code
   * sd_bus_add_object}.
   */
  public Slot addObject(String path, CallHandler handler) {
    return BusSlot.open(this, lifetime, () -> core.objects().add(path, handler));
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

  /** The unique name of whoever owns a name now. */
  public Optional<String> nameOwner(String name) {
    return withDriver(driver -> driver.nameOwner(name));
  }

  /** All names that have an owner, unique ones too. Compare {@code sd_bus_list_names}. */
  public List<String> listNames() {
    return withDriver(Driver::names);
  }

  /** The names whose service the bus can start. */
  public List<String> listActivatableNames() {
    return withDriver(Driver::activatableNames);
  }

  /** The unique names of a name's owner and of those in line behind it, in order. */
  public List<String> listQueuedOwners(String name) {
    return withDriver(driver -> driver.queuedOwners(name));
  }

  /** Runs tasks as callbacks of this bus, behind the messages that have been read so far. */
  public Executor executor() {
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
   * ends here; {@link #closed()} tells which of the two it was.
   */
  public void awaitClosed() {
    try {
      connection.awaitClosed();
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /** Completes, in a callback, when the bus is closed; or fails when its connection is lost. */
  public CompletableFuture<@Nullable Void> closed() {
    return connection.closed();
  }

  /** Takes one more reference, and returns this bus. Compare {@code sd_bus_ref}. */
  public Bus ref() {
    if (!tryRef()) {
      lifetime.requireAlive();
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
    unref();
  }

  /** Flushes, disconnects and drops one reference. Compare {@code sd_bus_flush_close_unref}. */
  public void flushCloseUnref() {
    core().connection().close(true);
    unref();
  }

  @Override
  public String toString() {
    return "Bus '" + connection.settings().label() + "'";
  }

  boolean tryRef() {
    return lifetime.tryRef();
  }

  private Core core() {
    lifetime.requireAlive();
    return core;
  }

  private Driver driver() {
    return new Driver(core().connection());
  }

  private <T> T withDriver(Function<Driver, T> request) {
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
}
