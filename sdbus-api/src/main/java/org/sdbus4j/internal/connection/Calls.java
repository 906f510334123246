package org.sdbus4j.internal.connection;

import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.Threads;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Transport;

/**
 * Sends a connection's messages, and sees each call through to its one outcome.
 *
 * <p>Its state is in {@link PendingCalls}, which has its own lock. A call enters that table before
 * it is written, so no reply can come too early. Whoever removes it (the reader, a timeout, a
 * cancellation or the connection's end) alone gives it its outcome, and then wakes its waiters.
 */
public final class Calls {

  private final Connection connection;
  private final Dispatcher dispatcher;
  private final PendingCalls pending = new PendingCalls();

  /** Our calls to ourselves that wait for dispatch, by the cookie that they came back with. */
  private final Map<Long, PendingCall> inOwnQueue = new ConcurrentHashMap<>(0);

  /** How many threads wait for a reply while the dispatch queue waits for them. */
  private final AtomicInteger dispatchWaiters = new AtomicInteger();

  Calls(Connection connection, Dispatcher dispatcher) {
    this.connection = connection;
    this.dispatcher = dispatcher;
  }

  /** Holds the thread back while the write queue is full, for the default timeout at most. */
  public void awaitRoom() {
    connection.link().writer().awaitRoom(connection.settings().callTimeout());
  }

  /** Sends a message that wants no reply. */
  public void send(Header header, long replyCookie, Arguments arguments) {
    awaitRoom();
    if (!trySendNow(header, replyCookie, arguments)) {
      throw connection.disconnected();
    }
  }

  /** Sends without ever blocking, so past the write queue's limit; false if it is too late. */
  public boolean trySendNow(Header header, long replyCookie, Arguments arguments) {
    Link link = connection.link();
    return link.writer()
        .send(link.transport().encode(header, replyCookie, arguments), pending, null);
  }

  /** Makes a call, and reads its reply on this thread unless another is reading. */
  public BusMessage call(Header header, Arguments arguments, long timeout) {
    Link link = connection.link();
    PendingCall call = new PendingCall(header, timeout, null);
    call.keepIfRepeatable(arguments);
    call.markAwaited(!dispatcher.isIndependentOfCaller());
    if (Thread.currentThread().isInterrupted()) {
      throw Threads.interrupted("about to make a call, which was not sent");
    }

    link.writer().awaitRoom(timeout);
    Transport.Frame frame = link.transport().encode(header, 0, arguments);
    boolean exchanged = exchange(link, frame, call);
    boolean reading = !exchanged && link.tryRead();
    try {
      if (!exchanged) {
        start(link, frame, call);
      }
    } catch (RuntimeException | Error e) {
      if (reading) {
        link.leave();
      }
      throw e;
    }
    finish(link, call, call::isDone, call.deadline(), reading);
    if (!call.isDone()) {
      if (pending.remove(call)) {
        throw Threads.interrupted("waiting for a reply to " + header.member());
      }
      awaitCompletion(call);
    }
    return call.result();
  }

  /**
   * Starts a call without ever blocking. The callback runs once, in wire order, unless this throws
   * or the call is cancelled. A closed connection is an outcome, not an exception.
   */
  public PendingCall callNow(
      Header header, Arguments arguments, long timeout, Consumer<PendingCall> callback) {
    return callNow(header, arguments, new PendingCall(header, timeout, callback));
  }

  private PendingCall callNow(Header header, Arguments arguments, PendingCall call) {
    Link link = connection.link();
    dispatcher.activate();
    call.keepIfRepeatable(arguments);
    start(link, link.transport().encode(header, 0, arguments), call);
    if (pending.precedesAlarm(call)) {
      dispatcher.wake();
    }
    return call;
  }

  /** A stand-in for a call, which is never sent and so ends as an unanswered one does. */
  PendingCall startTimer(Header header, long timeout, Consumer<PendingCall> callback) {
    PendingCall timer = new PendingCall(header, timeout, callback);
    dispatcher.activate();
    pending.enterUnsent(timer);
    if (connection.isOver()) {
      fail(timer, connection.disconnected());
    } else if (pending.precedesAlarm(timer)) {
      dispatcher.wake();
    }
    return timer;
  }

  /** Starts the call of a {@link CallFuture}, once the write queue has room. */
  PendingCall callForFuture(
      Header header, Arguments arguments, long timeout, Consumer<PendingCall> callback) {
    connection.link().writer().awaitRoom(timeout);
    Completions completions = connection.completions();
    PendingCall call =
        new PendingCall(header, timeout, callback, true, completions.turnOfThisThread());
    callNow(header, arguments, call);
    completions.watchIfUnattended();
    return call;
  }

  /** Waits for the outcome of an asynchronous call, ahead of its callback. */
  public void await(PendingCall call) {
    await(call, () -> false, Deadline.after(Deadline.NEVER));
    if (!call.isDone()) {
      throw Threads.interrupted("waiting for a reply");
    }
  }

  /** The same, but it just returns at an interrupt, at {@code until}, or once that holds. */
  void await(PendingCall call, BooleanSupplier givenUp, long until) {
    call.markAwaited(!dispatcher.isIndependentOfCaller());
    breakLoop(call);
    finish(
        connection.link(),
        call,
        () -> call.isDone() || givenUp.getAsBoolean(),
        until - call.deadline() < 0 ? until : call.deadline(),
        false);
  }

  /** From now until {@link #leaveWait}, a full dispatch queue does not pause reading. */
  private void enterWait() {
    dispatchWaiters.incrementAndGet();
    if (dispatcher.queue.isFull()) {
      connection.link().resumeReading();
    }
  }

  private void leaveWait() {
    dispatchWaiters.decrementAndGet();
  }

  boolean isDispatchWaiting() {
    return dispatchWaiters.get() > 0;
  }

  /** Whether a reply is awaited that a paused reader should not hold back any longer. */
  boolean isReplyOverdue(boolean callbacksStuck) {
    return pending.isAwaited(callbacksStuck);
  }

  boolean hasFutures() {
    return pending.hasFutures();
  }

  /** Whether an asynchronous call is that much past its deadline. */
  boolean hasLateCall(long nanos) {
    return pending.untilFirstDeadline() <= -nanos;
  }

  long untilFirstDeadline() {
    return Math.max(0, pending.untilFirstDeadline());
  }

  /** Forgets a call. Its callback does not run, unless its outcome is in already. */
  public void cancel(PendingCall call) {
    if (pending.remove(call)) {
      call.fail(new BusException(Errno.ECANCELED, "it was cancelled"));
      wakeWaiters(call);
    }
  }

  /** Reader: completes the call that a message answers, and says whether there is one. */
  boolean answer(BusMessage reply, boolean onBus) {
    PendingCall call = pending.find(reply.replyCookie());
    if (call == null || (onBus && !call.accepts(reply.header())) || !pending.remove(call)) {
      return false;
    }
    PendingCall original = call.original();
    PendingCall answered = original != null && pending.remove(original) ? original : call;
    answered.complete(reply);
    announce(answered);
    return true;
  }

  /** Reader: the same for a reply that could not be taken in. */
  boolean failInPlaceOf(BusMessage reply, boolean onBus, BusException cause) {
    PendingCall call = pending.find(reply.replyCookie());
    if (call == null || (onBus && !call.accepts(reply.header()))) {
      return false;
    }
    fail(call, cause);
    return true;
  }

  /** Reader: fails the call that was queued with a cookie, and says whether there is one. */
  boolean failUnsent(long cookie, BusException cause) {
    PendingCall call = pending.find(cookie);
    if (call != null) {
      fail(call, cause);
    }
    return call != null;
  }

  /** Reader: fails our own call that has come back to us, if its caller blocks the answer. */
  boolean breakLoop(BusMessage own) {
    PendingCall call = own.hasFlag(MessageFlag.NO_REPLY) ? null : pending.findOwn(own);
    if (call == null) {
      return false;
    }
    call.setInOwnQueue(true);
    if (breakLoop(call)) {
      return true;
    }
    inOwnQueue.put(own.cookie(), call);
    return false;
  }

  /** Our own call has reached its handlers, so waiting for it is safe from now on. */
  void leftOwnQueue(BusMessage own) {
    PendingCall call = inOwnQueue.remove(own.cookie());
    if (call != null) {
      call.setInOwnQueue(false);
    }
  }

  private boolean breakLoop(PendingCall call) {
    if (!call.waitsForItself()) {
      return false;
    }
    fail(
        call,
        new BusException(
            Errno.ELOOP,
            "it goes to this same connection, whose callbacks may not run while this thread waits."
                + " Use callAsync"));
    return true;
  }

  void expire() {
    for (PendingCall call = pending.firstOverdue(); call != null; call = pending.firstOverdue()) {
      fail(call, call.timedOut());
    }
  }

  long setAlarm() {
    return pending.setAlarm();
  }

  void failAll(BusException cause) {
    for (PendingCall call : pending.all()) {
      fail(call, cause);
    }
  }

  /**
   * Lets the transport send a call and wait for it in one step, and says whether it did. The thread
   * reads nothing meanwhile, so it must be in no callback's way, and no broadcasts may pile up.
   */
  private boolean exchange(Link link, Transport.Frame frame, PendingCall call) {
    if (!link.transport().canExchange(frame)
        || !dispatcher.isIndependentOfCaller()
        || connection.isListening()
        || Threads.isVirtual(Thread.currentThread())
        || !link.enterExchange()) {
      return false;
    }
    try {
      if (!link.writer().enter(pending, call)) {
        return false;
      }
      // A call that is no longer pending has been ended by another thread.
      if (link.transport().exchange(frame, call.cookie(), call.timeout())
          || !pending.remove(call)) {
        return true;
      }
      call.setCookie(0);
      return false;
    } catch (IOException e) {
      link.end(e);
      return true;
    } catch (RuntimeException | Error e) {
      pending.remove(call);
      throw e;
    } finally {
      link.leaveExchange();
    }
  }

  private void start(Link link, Transport.Frame frame, PendingCall call) {
    boolean sent;
    try {
      sent = link.writer().send(frame, pending, call);
    } catch (RuntimeException | Error e) {
      pending.remove(call);
      throw e;
    }
    if (!sent && call.cookie() == 0) {
      call.fail(connection.disconnected());
      announce(call);
    } else if (!sent) {
      fail(call, connection.disconnected());
    }
  }

  /**
   * Waits until it is over, an interrupt or {@code until}, and times the call out if that is due.
   */
  private void finish(
      Link link, PendingCall call, BooleanSupplier over, long until, boolean reading) {
    boolean holdsUpDispatch = dispatcher.queue.isServedHere();
    if (holdsUpDispatch) {
      enterWait();
    }
    try {
      link.waitUntil(over, until, reading);
      while (!over.getAsBoolean() && !Thread.currentThread().isInterrupted()) {
        if (Deadline.remaining(call.deadline()) <= 0) {
          fail(call, call.timedOut());
          awaitCompletion(call);
        } else if (Deadline.remaining(until) <= 0 && until != call.deadline()) {
          return;
        } else {
          link.waitUntil(over, until);
        }
      }
    } finally {
      if (holdsUpDispatch) {
        leaveWait();
      }
    }
  }

  /** See {@link InputLag} and {@link LostReplies}. */
  void repliesMayBeLost() {
    for (PendingCall call : pending.all()) {
      Arguments arguments = call.repeatableArguments();
      if (arguments != null) {
        LostReplies.repeat(this, call, call.header(), arguments);
      }
    }
  }

  /** Sends a call whose reply goes to another that is pending. */
  void callInPlaceOf(PendingCall original, Header header, Arguments arguments) {
    Link link = connection.link();
    PendingCall copy =
        new PendingCall(
            header, Math.max(1, Deadline.remaining(original.deadline())), PendingCall::discard);
    copy.setOriginal(original);
    start(link, link.transport().encode(header, 0, arguments), copy);
  }

  /** Whoever took the call out of the table is a few instructions from completing it. */
  @SuppressWarnings("ThreadPriorityCheck") // On one core, spinning would keep that thread waiting.
  private static void awaitCompletion(PendingCall call) {
    while (!call.isDone()) {
      Thread.yield();
    }
  }

  private void fail(PendingCall call, BusException cause) {
    if (pending.remove(call)) {
      call.fail(cause);
      announce(call);
    }
  }

  private void announce(PendingCall call) {
    if (call.hasCallback()) {
      dispatcher.post(call);
      connection.completions().ended();
    }
    wakeWaiters(call);
  }

  private void wakeWaiters(PendingCall call) {
    Thread caller = call.caller();
    if (caller != null) {
      connection.link().wake(caller);
    } else if (call.isAwaited()) {
      connection.link().wakeAll();
    }
  }
}
