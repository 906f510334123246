package org.sdbus4j.internal.connection;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.ExpectedLoss;
import org.sdbus4j.internal.support.SkippedBody;
import org.sdbus4j.internal.support.Threads;
import org.sdbus4j.internal.support.UnsentMessageException;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;

/**
 * One connection from before its start to its end: routes what arrives, and closes in good order.
 *
 * <p>Replies go straight to their calls; all else goes through the queue to the {@link Receiver}.
 * Nothing here refers to the {@code Bus}, so that a forgotten one can become unreachable.
 */
public final class Connection {
  /** Takes the messages that answer no call. */
  public interface Receiver {
    /** The transport is there, and the dispatcher is about to start. */
    default void connected() {}

    /** The connection is closed before it had a transport. */
    default void closedUnstarted() {}

    /** Reader: whether anyone could want a message other than a call. Takes no lock. */
    boolean listens();

    /** A callback, in wire order. */
    void deliver(BusMessage message);

    /** A callback, in wire order: the bus has dropped messages, at that sequence number. */
    void missed(long sequence, BusException cause);

    /** Reader: a message that a match may want was skipped, or found the read queue full. */
    void dropped(BusMessage message, Supplier<BusException> cause);

    /** A callback, in wire order: the bus may have dropped signals without saying so. */
    default void mayHaveMissed() {}

    /** The last callback but for tasks: the cause of a loss, or null for a deliberate close. */
    void ended(@Nullable BusException loss);
  }

  /** How long a close waits for the other end to confirm, by hanging up, that it has read all. */
  private static final long HANG_UP_TIMEOUT = 2_000_000_000L;

  /** How many batches {@link #isOpen} reads in search of a hang-up. */
  private static final int PROBE_BATCHES = 16;

  private final Settings settings;
  private final Receiver receiver;
  private final DispatchQueue queue;
  private final Dispatcher dispatcher;
  private final Calls calls;
  private final StallWatch watch;
  private final Completions completions;
  private final Overload overload;
  private final OwnNames ownNames = new OwnNames();

  /** Opens after the callbacks that report the end, the last of which completes the future. */
  private final CountDownLatch finished = new CountDownLatch(1);

  private final CompletableFuture<@Nullable Void> closed = new CompletableFuture<>();

  /** Set at most once, under this object's monitor, and never after {@link #closing}. */
  private volatile @Nullable Link link;

  /** Why the connection was lost; null if it was closed first. Written once, before the next. */
  private volatile @Nullable IOException loss;

  /** The transport is closed or was never there, and no reply will come. Never cleared. */
  private volatile boolean over;

  /** Set under this object's monitor, whose first taker does the closing. Never cleared. */
  private volatile boolean closing;

  /** The last sequence number. Only the link's reader writes it. */
  private volatile long received;

  private volatile boolean expectsLoss;

  public Connection(Settings settings, Receiver receiver) {
    this.settings = settings;
    this.receiver = receiver;
    this.queue = new DispatchQueue(this);
    this.dispatcher =
        settings.manual()
            ? new ManualDispatcher(this, queue)
            : new BackgroundDispatcher(this, queue, settings.executor());
    this.calls = new Calls(this, dispatcher);
    this.watch = new StallWatch(this, queue);
    this.completions = new Completions(this, dispatcher, watch);
    this.overload = new Overload(this, queue, watch);
  }

  /** Takes over an open transport. */
  public void start(Transport transport) {
    synchronized (this) {
      if (!closing) {
        transport.reportLossesTo(this::missed);
        link = new Link(transport, new Arrivals(transport.uniqueName()), settings);
      }
    }
    if (link == null) {
      transport.close();
      throw disconnected();
    }
    receiver.connected();
    dispatcher.start();
  }

  public Settings settings() {
    return settings;
  }

  public Calls calls() {
    return calls;
  }

  public Transport transport() {
    return link().transport();
  }

  public boolean isStarted() {
    return link != null;
  }

  /** Whether {@link #close} has been called. */
  public boolean isClosing() {
    return closing;
  }

  /** Whether the connection is known to be over, or about to be. */
  public boolean isEnding() {
    Link current = link;
    return closing || (current != null && (current.isEnding() || current.writer().fault() != null));
  }

  /** Whether the connection works. If nobody is reading, this looks for a hang-up itself. */
  public boolean isOpen() {
    Link current = link;
    if (current == null || closing) {
      return false;
    }
    int batches = 0;
    while (batches < PROBE_BATCHES && current.poll()) {
      batches++;
    }
    return !isEnding();
  }

  /** The sequence number of the last message that has been read. */
  public long received() {
    return received;
  }

  /** Says that another connection will replace this one if it is lost. */
  public void expectLoss() {
    expectsLoss = true;
  }

  public void expectOverheard() {
    ownNames.expectOverheard();
  }

  /** Makes sure that messages are read and dispatched even when no caller waits. */
  public void activate() {
    dispatcher.activate();
  }

  public boolean isInCallback() {
    return queue.isRunningHere();
  }

  Completions completions() {
    return completions;
  }

  /** Queues a task as a callback, and never runs one. Locks may be held. */
  public void post(Runnable task) {
    dispatcher.post(task);
  }

  /** Runs a task as a callback, behind all that has been read. No lock may be held. */
  public void execute(Runnable task) {
    post(task);
    runLeftovers();
  }

  /** Completes, as a callback, when the connection ends; exceptionally if it was lost. */
  public CompletableFuture<@Nullable Void> closed() {
    activate();
    CompletableFuture<@Nullable Void> copy = CallFuture.ofEvent(this, "whenClosed()");
    var unused =
        closed.whenComplete(
            (none, cause) -> {
              if (cause == null) {
                copy.complete(null);
              } else {
                copy.completeExceptionally(new CompletionException(cause));
              }
            });
    return copy;
  }

  public boolean process() {
    return manual("process()").process();
  }

  public boolean await(long timeout) {
    ManualDispatcher manual = manual("await()");
    if (finished.getCount() == 0 && loss != null && queue.isEmpty()) {
      throw disconnected();
    }
    return manual.await(timeout);
  }

  /** Waits until the connection has ended and the callbacks that report it have run. */
  public void awaitClosed() {
    if (isInCallback()) {
      throw new BusException(
          Errno.ELOOP, "awaitClosed() cannot be called from a callback: it would never return");
    }
    try {
      while (dispatcher instanceof ManualDispatcher manual
          && finished.getCount() > 0
          && !isAbandoned()) {
        // With neither, another thread is in a callback, and may leave the rest to this one.
        if (!manual.process()
            && !manual.await(Deadline.NEVER)
            && finished.await(1, TimeUnit.MILLISECONDS)) {
          return;
        }
      }
      activate();
      finished.await();
    } catch (InterruptedException e) {
      throw Threads.interrupted("waiting for the bus to close");
    }
  }

  /** Waits until all that was sent is written. */
  public void flush() {
    Link current = link();
    boolean written = current.writer().flush(settings.callTimeout());
    if (isEnding()) {
      throw disconnected();
    }
    if (!written) {
      throw new BusException(Errno.ETIMEDOUT, "Could not flush: " + unwritten(current));
    }
  }

  /** Ends the connection on purpose. With {@code flush}, what was sent gets there first. */
  public void close(boolean flush) {
    boolean first;
    Link current;
    synchronized (this) {
      first = !closing;
      closing = true;
      current = link;
    }
    if (current == null) {
      if (first) {
        receiver.closedUnstarted();
        finish(null);
      }
    } else {
      // An interrupt that is pending must not cost the last messages.
      boolean interrupted = Thread.interrupted();
      try {
        current.writer().shut();
        if (queue.isFull()) {
          current.resumeReading(); // The other end may read no more until it can write.
        }
        if (flush && !first) {
          // The caller may exit next, so it must not overtake the thread that is flushing.
          current.waitUntil(
              current::isEnding, Deadline.after(settings.callTimeout() + HANG_UP_TIMEOUT));
        } else if (flush && !current.isEnding()) {
          flushAndHangUp(current);
        }
      } finally {
        if (first || !flush) {
          current.end(null);
        }
        // No interrupt cuts this wait short, or nobody might be left to run the last callbacks.
        long deadline = Deadline.after(HANG_UP_TIMEOUT);
        while (!current.isEnded() && Deadline.remaining(deadline) > 0) {
          interrupted |= Thread.interrupted();
          current.waitUntil(current::isEnded, deadline);
        }
        if (interrupted) {
          Thread.currentThread().interrupt();
        }
      }
    }
    runLeftovers();
  }

  /** The error for whatever cannot be done because the connection has ended. */
  public BusException disconnected() {
    Link current = link;
    IOException cause = loss != null || current == null || closing ? loss : current.fault();
    return new BusException(
        Errno.ECONNRESET,
        "Bus '"
            + settings.label()
            + (cause == null
                ? "' has been closed"
                : "' lost its connection: " + cause.getMessage()),
        expectsLoss && cause != null ? new ExpectedLoss(cause) : cause);
  }

  Link link() {
    Link current = link;
    if (current == null) {
      throw closing
          ? disconnected()
          : new BusException(Errno.ENOTCONN, "The bus is not connected: call start() first");
    }
    return current;
  }

  @Nullable Link linkOrNull() {
    return link;
  }

  boolean isListening() {
    return receiver.listens();
  }

  boolean isOver() {
    return over;
  }

  /** Whether the application has closed the connection, and so will dispatch no more. */
  boolean isAbandoned() {
    return closing && over;
  }

  void runLeftovers() {
    dispatcher.runLeftovers();
  }

  void abort(IOException cause) {
    Link current = link;
    if (current != null) {
      current.end(cause);
    }
  }

  long setAlarm() {
    return calls.setAlarm();
  }

  void expireCalls() {
    calls.expire();
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // There is one reader at a time.
  private void missed(BusException cause) {
    long sequence = ++received;
    dispatcher.post(() -> receiver.missed(sequence, cause));
  }

  void deliver(BusMessage message) {
    if (isOwnCall(message)) {
      calls.leftOwnQueue(message);
    }
    receiver.deliver(message);
  }

  private boolean isOwnCall(BusMessage message) {
    String sender = message.sender();
    return message.type() == MessageType.METHOD_CALL
        && !message.isOverheard()
        && sender != null
        && sender.equals(transport().uniqueName());
  }

  /** Callbacks have been queued or start. No lock may be held. */
  void watch() {
    watch.start();
  }

  void resumeReading() {
    link().resumeReading();
  }

  private ManualDispatcher manual(String method) {
    if (dispatcher instanceof ManualDispatcher manual) {
      return manual;
    }
    throw new IllegalStateException(
        method + " needs a bus that was built with manualDispatch(); this one dispatches itself");
  }

  private void flushAndHangUp(Link current) {
    String failure;
    try {
      if (current.writer().flush(settings.callTimeout())) {
        if (current.writer().endOutput()) {
          current.waitUntil(current::isEnding, Deadline.after(HANG_UP_TIMEOUT));
        }
        return;
      }
      failure = current.isEnding() ? "the connection ended" : unwritten(current);
    } catch (BusException e) {
      failure = e.getMessage();
    }
    Log.log(Level.WARNING, settings, "closed with messages unsent: " + failure, null);
  }

  private String unwritten(Link current) {
    return "the other end left "
        + current.transport().queuedBytes()
        + " bytes unread for "
        + Deadline.describe(settings.callTimeout());
  }

  private void finish(@Nullable IOException fault) {
    loss = closing ? null : fault;
    over = true;
    BusException cause = disconnected();
    BusException reported = loss == null ? null : cause;
    calls.failAll(cause);
    dispatcher.postLast(
        () -> {
          try {
            receiver.ended(reported);
          } finally {
            announceEnd(reported);
          }
        });
  }

  private void announceEnd(@Nullable BusException reported) {
    try {
      if (reported == null) {
        closed.complete(null);
      } else {
        closed.completeExceptionally(reported);
      }
    } finally {
      finished.countDown();
    }
  }

  /** Runs on the reader. */
  private final class Arrivals implements Link.Sink {
    private final @Nullable String uniqueName;
    private final Consumer<BusMessage> drop = this::drop;
    private final Losses losses = new Losses(Connection.this, receiver);

    Arrivals(@Nullable String uniqueName) {
      this.uniqueName = uniqueName;
    }

    @Override
    @SuppressWarnings("NonAtomicVolatileUpdate") // There is one reader at a time.
    public void accept(Packet packet) {
      boolean overheard = ownNames.isOverheard(packet, uniqueName);
      BusMessage message = new BusMessage(packet, ++received, overheard);
      MessageType type = message.type();
      boolean isCall = !overheard && type == MessageType.METHOD_CALL;
      link().count(message.weight(), packet.body().descriptors().size(), packet.replyCookie() != 0);
      if (packet.body() instanceof SkippedBody skipped) {
        losses.skipped(message, skipped, uniqueName != null);
        return;
      }
      boolean wanted = receiver.listens();
      if (isCall) {
        wanted = !(isOwnCall(message) && calls.breakLoop(message));
      } else if (!overheard && type != MessageType.SIGNAL) {
        if (calls.answer(message, uniqueName != null)) {
          return;
        }
        losses.unclaimed(message);
      }
      if (!wanted || closing) {
        message.closeDescriptors();
      } else if (overload.admits(message, drop)) {
        dispatcher.post(message);
      } else {
        drop(message);
      }
    }

    private void drop(BusMessage message) {
      message.closeDescriptors();
      if (message.type() != MessageType.METHOD_CALL || message.isOverheard()) {
        receiver.dropped(message, overload::loss);
        return;
      }
      if (isOwnCall(message)) {
        calls.leftOwnQueue(message);
      }
      overload.refuse(message);
    }

    @Override
    public void mayHaveMissed() {
      calls.repliesMayBeLost();
      if (uniqueName != null && receiver.listens()) {
        dispatcher.post(receiver::mayHaveMissed);
      }
    }

    @Override
    public void startBatch() {
      overload.startBatch();
    }

    @Override
    public void unsent(UnsentMessageException message) {
      losses.unsent(message);
    }

    @Override
    public boolean hasRoom() {
      return closing || overload.hasRoom();
    }

    @Override
    public void ended(@Nullable IOException fault) {
      finish(fault);
    }
  }
}
