package org.sdbus4j.internal.object;

import java.lang.System.Logger.Level;
import java.util.concurrent.atomic.AtomicBoolean;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Log;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.message.Headers;
import org.sdbus4j.internal.message.Text;
import org.sdbus4j.internal.message.ValueArguments;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Header;

/** A call with the connection to answer it on. At most one answer is sent. */
public final class ServedCall implements IncomingCall {
  private final Connection connection;
  private final BusMessage message;
  private final AtomicBoolean answered = new AtomicBoolean();

  ServedCall(Connection connection, BusMessage message) {
    this.connection = connection;
    this.message = message;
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
        ValueArguments.of("s", Text.mend(text == null ? "" : text)));
  }

  boolean isAnswered() {
    return answered.get();
  }

  /** Turns what a handler threw into an error reply that gives no internals away. */
  void failWith(Throwable thrown) {
    boolean meant = thrown instanceof BusException && !isAnswered();
    if (!meant && !(thrown instanceof BusException && connection.isEnding())) {
      Log.log(Level.ERROR, connection.settings(), "the handler of " + message + " threw", thrown);
    }
    if (isAnswered() || connection.isEnding()) {
      return;
    }
    if (thrown instanceof BusException error) {
      fail(error);
    } else if (thrown instanceof ValueException) {
      fail(new BusException(ErrorNames.INVALID_ARGS, String.valueOf(thrown.getMessage())));
    } else {
      fail(new BusException(ErrorNames.FAILED, "The method failed; the service has logged why"));
    }
  }

  private void answer(Header header, Arguments arguments) {
    if (answered.getAndSet(true)) {
      throw new IllegalStateException("This call has been answered already: " + message);
    }
    if (!message.hasFlag(MessageFlag.NO_REPLY)) {
      try {
        connection.calls().send(header, message.cookie(), arguments);
      } catch (RuntimeException | Error e) {
        answered.set(false); // Nothing went out, so an error reply still can.
        throw e;
      }
    }
  }
}
