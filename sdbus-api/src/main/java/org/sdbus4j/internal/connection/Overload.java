package org.sdbus4j.internal.connection;

import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;

/**
 * What the reader does when the dispatch queue is full. It pauses if it can, which holds the
 * senders back and loses nothing.
 *
 * <p>It reads on while a pause would keep a reply from a thread that cannot wait for room, or would
 * keep other callers behind one that floods. Then whoever has filled the queue pays: its calls get
 * LimitsExceeded, and the matches that wanted its signals are told of the loss.
 */
final class Overload {
  private static final long LOG_INTERVAL = 60_000_000_000L;

  private final Connection connection;
  private final DispatchQueue queue;
  private final StallWatch watch;

  /** The reader's. */
  private long nextLog = System.nanoTime();

  /** The reader's: whether this batch is read though the queue is full. */
  private boolean forced;

  Overload(Connection connection, DispatchQueue queue, StallWatch watch) {
    this.connection = connection;
    this.queue = queue;
    this.watch = watch;
  }

  boolean hasRoom() {
    return !queue.isFull() || mustReadOn();
  }

  void startBatch() {
    forced = queue.isFull() && mustReadOn();
  }

  /** Whether to queue a message. The rest of a batch that has filled the queue always is. */
  boolean admits(BusMessage message, Consumer<BusMessage> drop) {
    if (!queue.isFull() || !(forced || mustReadOn())) {
      return true;
    }
    List<BusMessage> pushedOut = new ArrayList<>(0);
    boolean admitted = queue.makeRoom(message, pushedOut);
    pushedOut.forEach(drop);
    return admitted;
  }

  /** Answers a call that found no room, unless the answers pile up too. */
  void refuse(BusMessage call) {
    if (!call.hasFlag(MessageFlag.NO_REPLY) && connection.link().writer().hasRoom()) {
      connection
          .calls()
          .trySendNow(
              Headers.error(call.sender(), ErrorNames.LIMITS_EXCEEDED),
              call.cookie(),
              ValueArguments.of("s", "The service has too many calls waiting; send fewer at once"));
    }
    if (Deadline.remaining(nextLog) <= 0) {
      nextLog = Deadline.after(LOG_INTERVAL);
      String event =
          "refusing calls such as "
              + call
              + ", since "
              + cause()
              + ". This is logged once a minute";
      // A log handler is user code, which the reader must not run.
      connection.post(() -> Log.log(Level.WARNING, connection.settings(), event, null));
    }
  }

  /** The error for the matches that wanted a message which was not admitted. */
  BusException loss() {
    return new BusException(
        Errno.ENOBUFS,
        "Signals were dropped, since "
            + cause()
            + " and reading could not pause. Make callbacks faster, or raise the builder's readQueueLimit");
  }

  private String cause() {
    return "the read queue is at its limit of " + connection.settings().readQueueLimit() + " bytes";
  }

  private boolean mustReadOn() {
    return queue.isFlooded() || watch.areRepliesOverdue() || connection.calls().isDispatchWaiting();
  }
}
