package org.sdbus4j.internal.object;

import java.lang.System.Logger.Level;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Log;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.internal.support.WireText;
import org.sdbus4j.internal.typed.CallContext;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Header;

/** A call with the connection to answer it on. At most one answer is sent. */
public final class ServedCall implements IncomingCall, CallContext {
  private static final ThreadLocal<@Nullable ServedCall> CURRENT = new ThreadLocal<>();

  private final Connection connection;
  private final ObjectServer server;
  private final BusMessage message;
  private final AtomicBoolean answered = new AtomicBoolean();
  private volatile @Nullable Credentials caller;
  private boolean handedOver;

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
    return call;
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
      known = server.callers.of(message);
      caller = known;
    }
    return known;
  }

  @Override
  public Bus bus() {
    Bus bus = server.bus.get();
    if (bus == null) {
      throw connection.disconnected();
    }
    return bus;
  }

  @Override
  public List<? extends ExportedInterface> exportsAt(String path) {
    return server.tree.bindings(path);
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

  /** Notes whether user code has the arguments, and with them any descriptors. */
  void setHandedOver(boolean value) {
    handedOver = value;
  }

  boolean wasHandedOver() {
    return handedOver;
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
    outcome
        .thenAccept(answer)
        .exceptionally(
            thrown -> {
              try {
                failWith(ServedInterface.unwrap(thrown));
              } catch (RuntimeException e) {
                log(Level.ERROR, "the error reply to ", e);
              }
              return null;
            });
  }

  void log(Level level, String subject, Throwable thrown) {
    Log.log(level, connection.settings(), subject + message + " threw", thrown);
  }

  /** Turns what a handler threw into an error reply that gives no internals away. */
  void failWith(Throwable thrown) {
    boolean meant = thrown instanceof BusException && !isAnswered();
    if (!meant && !(thrown instanceof BusException && connection.isEnding())) {
      log(Level.ERROR, "the handler of ", thrown);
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
