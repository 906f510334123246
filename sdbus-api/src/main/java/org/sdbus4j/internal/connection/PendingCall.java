package org.sdbus4j.internal.connection;

import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;

/** A call that was sent, and in the end its outcome: a reply or a failure. */
public final class PendingCall {
  private final Header header;
  private final long timeout;
  private final long deadline;
  private final @Nullable Thread caller;
  private final @Nullable Consumer<PendingCall> callback;
  private final boolean hasFuture;
  private final long startTurn;
  private long cookie;

  // Set before the call enters the table, whose lock publishes them.
  private @Nullable Arguments repeatableArguments;
  private @Nullable PendingCall original;

  /** How often the watchdog has found the completion queued past the deadline. */
  private volatile int lateTicks;

  private volatile boolean blocksDispatch;
  private volatile boolean awaited;
  private volatile boolean joined;
  private boolean calledBack;
  private volatile boolean returned;
  private volatile boolean inOwnQueue;
  private volatile @Nullable BusMessage reply;
  private volatile @Nullable BusException failure;

  /** With no callback, the call is a blocking one of the current thread. */
  PendingCall(Header header, long timeout, @Nullable Consumer<PendingCall> callback) {
    this(header, timeout, callback, false, Completions.NO_TURN);
  }

  /** A call whose callback may complete a future. See {@link Completions#turnOfThisThread}. */
  PendingCall(
      Header header,
      long timeout,
      @Nullable Consumer<PendingCall> callback,
      boolean hasFuture,
      long startTurn) {
    this.hasFuture = hasFuture;
    this.startTurn = startTurn;
    this.header = header;
    this.timeout = timeout;
    this.deadline = Deadline.after(timeout);
    this.caller = callback == null ? Thread.currentThread() : null;
    this.callback = callback;
  }

  public boolean isDone() {
    return reply != null || failure != null;
  }

  /** Whether the time ran out here. An error that a peer sent does not count. */
  public boolean isTimedOut() {
    BusException local = failure;
    return local != null && local.errno() == Errno.ETIMEDOUT;
  }

  /** Whether the reply came ahead of that message on the wire. */
  public boolean wasAnsweredBefore(BusMessage message) {
    BusMessage answer = reply;
    return answer != null && answer.sequence() < message.sequence();
  }

  /** The method return of a call that is done; any other outcome is thrown. */
  public BusMessage result() {
    BusMessage message = reply;
    BusException error = error();
    if (error != null) {
      throw error;
    }
    if (message == null) {
      throw new IllegalStateException(this + " has not ended");
    }
    return message;
  }

  /** The error reply or local failure, as a new exception that shows the current stack. */
  public @Nullable BusException error() {
    BusMessage message = reply;
    if (message != null) {
      return message.type() == MessageType.ERROR ? message.toException() : null;
    }
    BusException local = failure;
    return local == null
        ? null
        : new BusException(
            local.errno(), this + " failed: " + local.getMessage(), local.getCause());
  }

  @Override
  public String toString() {
    String interfaceName = header.interfaceName();
    String destination = header.destination();
    return "The call of "
        + (interfaceName == null ? "" : interfaceName + ".")
        + header.member()
        + " on "
        + (destination == null ? "" : destination + " ")
        + header.path();
  }

  /**
   * Whether that sender can be answering this call. Any peer may send a reply with any cookie. The
   * owner of a well-known name is not known here, so for those the bus's policy has to do. A bus
   * names the sender of all that it passes on, so a reply with none is from the socket's other end
   * itself, such as a sandbox's proxy.
   */
  boolean accepts(Header answer) {
    String destination = header.destination();
    return destination == null
        || Names.isTransferable(destination)
        || answer.sender() == null
        || destination.equals(answer.sender())
        || Names.DRIVER.equals(answer.sender());
  }

  BusException timedOut() {
    return new BusException(Errno.ETIMEDOUT, "no reply came within " + Deadline.describe(timeout));
  }

  void complete(BusMessage message) {
    reply = message;
  }

  void fail(BusException cause) {
    failure = cause;
  }

  /** Notes that a thread waits for this call, and whether callbacks may be stuck behind it. */
  void markAwaited(boolean dispatchWaits) {
    awaited = true;
    if (dispatchWaits) {
      blocksDispatch = true;
    }
  }

  boolean isAwaited() {
    return awaited;
  }

  /** Whether a call from this connection to itself can be this one, on its first return. */
  boolean couldReturnAs(BusMessage message) {
    return !returned
        && Objects.equals(header.destination(), message.destination())
        && Objects.equals(header.path(), message.path())
        && Objects.equals(header.member(), message.member());
  }

  /** Notes whether this call has come back to its own connection and waits for dispatch there. */
  void setInOwnQueue(boolean waiting) {
    returned = true;
    inOwnQueue = waiting;
  }

  /** Whether the thread that waits for this call is in the way of its answer. */
  boolean waitsForItself() {
    return blocksDispatch && inOwnQueue;
  }

  @Nullable Thread caller() {
    return caller;
  }

  boolean hasCallback() {
    return callback != null;
  }

  /** Runs the callback, unless that has been done. */
  void runCallback() {
    synchronized (this) {
      if (calledBack) {
        return;
      }
      calledBack = true;
    }
    Objects.requireNonNull(callback).accept(this);
  }

  /** Whether a thread waits for this call, and will run its callback itself. */
  boolean isJoined() {
    return joined;
  }

  void setJoined(boolean value) {
    joined = value;
  }

  void keepIfRepeatable(Arguments arguments) {
    if (LostReplies.isRepeatable(header, arguments)) {
      repeatableArguments = arguments;
    }
  }

  @Nullable Arguments repeatableArguments() {
    return repeatableArguments;
  }

  /** The call that this one repeats. */
  @Nullable PendingCall original() {
    return original;
  }

  void setOriginal(PendingCall call) {
    original = call;
  }

  Header header() {
    return header;
  }

  boolean hasFuture() {
    return hasFuture;
  }

  long startTurn() {
    return startTurn;
  }

  int lateTicks() {
    return lateTicks;
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Only the watchdog counts.
  int countLateTick() {
    return Deadline.remaining(deadline) <= 0 ? ++lateTicks : 0;
  }

  public @Nullable BusMessage reply() {
    return reply;
  }

  /** For an outcome that nobody wants any more. */
  void discard() {
    BusMessage message = reply;
    if (message != null) {
      message.closeDescriptors();
    }
  }

  long timeout() {
    return timeout;
  }

  long deadline() {
    return deadline;
  }

  long cookie() {
    return cookie;
  }

  void setCookie(long value) {
    cookie = value;
  }
}
