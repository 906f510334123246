package org.sdbus4j.internal.connection;

import java.lang.System.Logger.Level;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.SkippedBody;
import org.sdbus4j.internal.support.UnsentMessageException;
import org.sdbus4j.internal.support.ValueArguments;

/**
 * Tells whoever waits for a single message that could not be received or sent. Losses that no
 * caller in this process hears of are logged, once a minute at most. It belongs to the reader.
 */
final class Losses {
  private static final long LOG_INTERVAL = 60_000_000_000L;

  private final Connection connection;
  private final Connection.Receiver receiver;
  private long nextLog = System.nanoTime();

  Losses(Connection connection, Connection.Receiver receiver) {
    this.connection = connection;
    this.receiver = receiver;
  }

  void skipped(BusMessage message, SkippedBody body, boolean onBus) {
    boolean ours = !message.isOverheard();
    if (ours
        && message.replyCookie() != 0
        && connection.calls().failInPlaceOf(message, onBus, body.error("its reply"))) {
      return;
    }
    if (ours
        && message.type() == MessageType.METHOD_CALL
        && !message.hasFlag(MessageFlag.NO_REPLY)
        && connection.link().writer().hasRoom()) {
      answer(message.sender(), message.cookie(), body.error("The call"));
    }
    if (receiver.listens()) {
      receiver.dropped(message, () -> body.error("A message that this rule may match"));
    }
    String sender = message.sender() == null ? "the peer" : message.sender();
    log("skipped a " + message.type() + " from " + sender + ": " + body.reason());
  }

  void unsent(UnsentMessageException message) {
    if (connection.calls().failUnsent(message.cookie, message.error)) {
      return;
    }
    if (message.replyCookie != 0) {
      answer(message.header.destination(), message.replyCookie, message.error);
    }
    log("could not send a " + message.header.type() + ": " + message.getMessage());
  }

  /** Looks at a reply that no call awaits, which is how a bus refuses a reply or a signal. */
  void unclaimed(BusMessage reply) {
    if (ErrorNames.LIMITS_EXCEEDED.equals(reply.errorName())
        && Names.DRIVER.equals(reply.sender())) {
      log("the bus refused a message: " + reply.toException().getMessage());
    }
  }

  private void answer(@Nullable String caller, long cookie, BusException error) {
    connection
        .calls()
        .trySendNow(
            Headers.error(caller, error.errorName()),
            cookie,
            ValueArguments.of("s", String.valueOf(error.getMessage())));
  }

  private void log(String event) {
    if (Deadline.remaining(nextLog) <= 0) {
      nextLog = Deadline.after(LOG_INTERVAL);
      String text = event + ". Lost messages are logged once a minute";
      // A log handler is user code, which the reader must not run.
      connection.post(() -> Log.log(Level.WARNING, connection.settings(), text, null));
    }
  }
}
