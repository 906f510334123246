package org.sdbus4j.internal.object;

import java.lang.System.Logger.Level;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.CallHandler;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.internal.Excerpt;
import org.sdbus4j.internal.connection.CallFuture;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.internal.support.WireText;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Header;

/**
 * A call with the connection to answer it on. At most one answer is sent.
 *
 * <p>It is served in steps, with a wait between two of them. One thread at a time runs a step.
 */
public final class ServedCall implements IncomingCall {
  private static final int ERROR_LENGTH = 1024;
  private static final ThreadLocal<@Nullable ServedCall> CURRENT = new ThreadLocal<>();

  private final Connection connection;
  final ObjectServer server;
  private volatile BusMessage message;
  private final AtomicBoolean answered = new AtomicBoolean();
  private volatile @Nullable Credentials caller;
  private volatile @Nullable BusException lookupFailure;

  /** Whether user code has this object, and so may read the message at any time. */
  private boolean exposed;

  /** Whether the library will answer when a future completes. */
  private boolean deferred;

  /** Whether user code has asked to hear of the caller's departure. */
  private volatile boolean watched;

  /** Starts the wait that the present step has asked for. */
  private @Nullable Runnable startWait;

  @Nullable GuardCheck guardCheck;

  /** Whether the first step is over. Guarded by this object, like the next two. */
  private boolean routed;

  private @Nullable CompletableFuture<@Nullable Void> gone;
  private UnfinishedCalls.@Nullable Entry entry;

  ServedCall(Connection connection, ObjectServer server, BusMessage message) {
    this.server = server;
    this.connection = connection;
    this.message = message;
  }

  public static IncomingCall current() {
    ServedCall call = CURRENT.get();
    if (call == null) {
      throw new IllegalStateException(
          "This thread is serving no call. Take IncomingCall.current() in the method itself, before"
              + " handing the work to a future or another thread");
    }
    call.exposed = true;
    return call;
  }

  /** The call that this thread is serving, for the library's own use. */
  static @Nullable ServedCall serving() {
    return CURRENT.get();
  }

  /** Sets the call that this thread serves, and returns the one to put back afterwards. */
  static @Nullable ServedCall enter(@Nullable ServedCall call) {
    ServedCall outer = CURRENT.get();
    CURRENT.set(call);
    return outer;
  }

  @Override
  public Credentials credentials() {
    // A guard asks once for each property of a list.
    Credentials known = caller;
    if (known == null) {
      try {
        known = server.callers.of(message);
      } catch (BusException e) {
        lookupFailure = e;
        // A bus that keeps the answer from this service has not denied the caller anything.
        throw e.errorName().equals(ErrorNames.ACCESS_DENIED) ? unidentified(e) : e;
      }
      caller = known;
    }
    return known;
  }

  /** Fails unless a guard that did not say yes could learn all that it asked about the caller. */
  void requireIdentified() {
    BusException failure = lookupFailure;
    if (failure != null && caller == null) {
      Level level = failure.errno() == Errno.ENXIO ? Level.DEBUG : Level.WARNING;
      log(level, "the look-up of the credentials for ", failure);
      throw unidentified(failure);
    }
  }

  private static BusException unidentified(BusException cause) {
    return new BusException(
        Errno.EAGAIN,
        "The service could not find out who the caller is (" + cause.errorName() + "); try again",
        cause);
  }

  @Override
  public CompletableFuture<@Nullable Void> whenCallerGone() {
    watched = true;
    CompletableFuture<@Nullable Void> copy = gone().copy();
    count(false);
    return copy;
  }

  synchronized CompletableFuture<@Nullable Void> gone() {
    if (gone == null) {
      gone = CallFuture.ofEvent(connection, "whenCallerGone()");
    }
    return gone;
  }

  boolean isWatched() {
    return watched;
  }

  /** The guard is done. If it watched the caller, that says nothing about who serves the call. */
  void unwatch() {
    watched = false;
  }

  /** Whether the caller wanted a reply, and is known to have left. */
  synchronized boolean isUnwanted() {
    return gone != null && gone.isDone() && !message.hasFlag(MessageFlag.NO_REPLY);
  }

  /** The unique name, which is empty on a direct connection. */
  String callerName() {
    return message.peerOn(connection);
  }

  /** Comes before a wait, and before user code that may answer later. */
  void requireRoom() {
    synchronized (this) {
      if (entry != null) {
        return; // It has its place.
      }
    }
    server.unfinished.requireRoom(callerName());
  }

  /** Runs a guard, whose use of {@link #current()} says nothing about who serves the call. */
  <T> T lendTo(Supplier<T> guard) {
    boolean wasExposed = exposed;
    try {
      return guard.get();
    } finally {
      exposed = wasExposed;
    }
  }

  /** Makes the call wait once this step has ended. */
  void suspend(Runnable start) {
    startWait = start;
  }

  /** Ends a waiting call with no answer. */
  void discard() {
    answered.set(true);
    finish();
    stepEnded();
  }

  /** Offers the call to a plain handler, and says whether that took it. */
  boolean offerTo(CallHandler handler) throws Exception {
    requireRoom();
    boolean before = exposed;
    exposed = true;
    boolean taken = handler.handle(this) || isAnswered();
    exposed = taken || before;
    return taken;
  }

  /** A call that is still unanswered after a step counts against its caller. */
  void stepEnded() {
    Runnable start = startWait;
    if (start != null) {
      startWait = null;
      startCounting(true);
      start.run();
      return;
    }
    guardCheck = null;
    if (exposed) {
      message.expose();
    }
    message.settleDescriptors(connection);
    if (isAnswered()) {
      return;
    }
    // A plain handler need not answer a one-way call, so nothing would ever end it.
    boolean ends = deferred || watched || !message.hasFlag(MessageFlag.NO_REPLY);
    if (!ends) {
      finish();
      synchronized (this) {
        entry = null; // That of its wait in line. It counts anew if its caller is watched later.
      }
    }
    startCounting(ends);
    if (!exposed) {
      message = message.withoutBody();
    }
  }

  private void startCounting(boolean now) {
    synchronized (this) {
      routed = true;
    }
    if (now || watched) {
      var unused = gone();
      count(false);
    }
  }

  /** Enters the call among the unfinished ones; {@code again} if an answer has taken it out. */
  private void count(boolean again) {
    UnfinishedCalls.Entry added;
    synchronized (this) {
      CompletableFuture<@Nullable Void> event = gone;
      if (!routed || event == null || (entry != null && !again) || isAnswered()) {
        return;
      }
      if (entry == null) {
        entry =
            new UnfinishedCalls.Entry(callerName(), message.weight(), () -> event.complete(null));
      }
      added = entry;
    }
    server.unfinished.add(added);
    if (isAnswered()) {
      finish(); // The answer may have come before the entry was there to remove.
    }
  }

  private void finish() {
    UnfinishedCalls.Entry counted;
    synchronized (this) {
      counted = entry;
    }
    if (counted != null) {
      server.unfinished.remove(counted);
    }
  }

  @Override
  public Bus bus() {
    return server.requireBus();
  }

  @Override
  public BusMessage message() {
    return message;
  }

  @Override
  public void reply() {
    reply(ValueArguments.NONE);
  }

  @Override
  public void reply(String signature, Object... arguments) {
    reply(ValueArguments.of(signature, arguments));
  }

  @Override
  public void reply(Variant tuple) {
    reply(Body.of(tuple));
  }

  void reply(Arguments arguments) {
    answer(Headers.methodReturn(message.sender()), arguments);
  }

  @Override
  public void fail(BusException error) {
    String text = error.getMessage();
    answer(
        Headers.error(message.sender(), error.errorName()),
        ValueArguments.of("s", WireText.sanitize(text == null ? "" : text)));
  }

  boolean isAnswered() {
    return answered.get();
  }

  /** Whether this calls that method. If so, it must have those arguments. */
  boolean is(String member, String signature) {
    boolean named = member.equals(message.member());
    if (named) {
      requireSignature(Set.of(signature));
    }
    return named;
  }

  void requireSignature(Set<String> expected) {
    if (!expected.contains(message.signature())) {
      throw new BusException(
          ErrorNames.INVALID_ARGS,
          message.member()
              + " takes '"
              + String.join("' or '", expected)
              + "', but was given '"
              + message.signature()
              + "'");
    }
  }

  /** Answers when the outcome is in: through the given code, or with its failure. */
  @SuppressWarnings("FutureReturnValueIgnored") // Every failure goes to the caller or the log.
  <T extends @Nullable Object> void when(CompletableFuture<T> outcome, Consumer<T> answer) {
    deferred = true;
    outcome
        .thenAccept(answer)
        .exceptionally(
            thrown -> {
              failWith(ServedInterface.unwrap(thrown));
              return null;
            });
  }

  void log(Level level, String subject, Throwable thrown) {
    server.log(level, subject + message + " threw", thrown);
  }

  /** Decodes what the caller sent. Whatever goes wrong with that costs only this call. */
  Object decode(String prefix, Supplier<@Nullable Object> reading) {
    try {
      return Objects.requireNonNull(message.decode(reading));
    } catch (ValueException e) {
      throw invalidArguments(prefix, e);
    } catch (OutOfMemoryError e) {
      log(Level.WARNING, "decoding ", e);
      throw new BusException(
          ErrorNames.LIMITS_EXCEEDED, "The service has too little memory for these arguments");
    }
  }

  private static BusException invalidArguments(String prefix, Throwable cause) {
    String text = Excerpt.of(prefix + cause.getMessage(), ERROR_LENGTH);
    return new BusException(ErrorNames.INVALID_ARGS, text, cause);
  }

  /** Turns what a handler threw into an error reply that gives no internals away. */
  void failWith(Throwable thrown) {
    if (!(thrown instanceof BusException) || isAnswered()) {
      log(Level.ERROR, "the handler of ", thrown);
    }
    if (isAnswered() || connection.isEnding()) {
      return;
    }
    try {
      if (thrown instanceof BusException error) {
        fail(error);
      } else if (thrown instanceof ValueException) {
        fail(invalidArguments("", thrown));
      } else {
        fail(new BusException(ErrorNames.FAILED, "The method failed; the service has logged why"));
      }
    } catch (RuntimeException e) {
      answered.set(true); // Nobody is left to try again.
      finish();
      log(Level.ERROR, "the error reply to ", e);
    }
  }

  private void answer(Header header, Arguments arguments) {
    // Or a service that stops would see no work left, and close before the answer is sent.
    server.activity.begin();
    try {
      if (answered.getAndSet(true)) {
        throw new IllegalStateException("This call has been answered already: " + message);
      }
      finish(); // First, since the caller may follow the reply with its next call at once.
      if (!message.hasFlag(MessageFlag.NO_REPLY)) {
        send(header, arguments);
      }
    } finally {
      server.activity.end();
    }
  }

  private void send(Header header, Arguments arguments) {
    try {
      connection.calls().send(header, message.cookie(), arguments);
    } catch (RuntimeException | Error e) {
      // Nothing went out, so the call is unfinished again, and an error reply still can.
      answered.set(false);
      count(true);
      throw e;
    }
  }
}
