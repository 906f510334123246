package org.sdbus4j.internal.proxy;

import java.lang.System.Logger.Level;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.MatchRule;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.internal.connection.LimitedLog;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.typed.BodyCodec;
import org.sdbus4j.internal.typed.Operation;

/**
 * Reads one signal for one proxy. A signal that does not fit never ends the stream, since one name
 * can have several signatures. The first that the interface does not declare at all is logged as a
 * warning, or a wrong declaration would show only as silence.
 */
final class SignalDecoder {
  private final RemoteObject object;
  private final Operation.Signal signal;
  private final List<Operation> declared;
  private final AtomicBoolean warned = new AtomicBoolean();
  private final LimitedLog log = new LimitedLog();

  SignalDecoder(RemoteObject object, Operation.Signal signal, List<Operation> declared) {
    this.object = object;
    this.signal = signal;
    this.declared = declared;
  }

  RemoteObject object() {
    return object;
  }

  MatchRule rule() {
    return object.signal(signal.site().interfaceName(), signal.site().member());
  }

  /** Null for a signal that is skipped. */
  @Nullable Object decode(BusMessage message) {
    Type sent = message.packet().body().type();
    try {
      if (signal.body().type().equals(sent)
          || (signal.body().reads(sent) && !hasOverload(body -> body.type().equals(sent)))) {
        return message.decode(() -> signal.body().read(message.reader()));
      }
      if (!hasOverload(body -> body.reads(sent))) {
        Level level = warned.getAndSet(true) ? Level.DEBUG : Level.WARNING;
        logSkip(level, message, SignatureMismatch.ofBody(signal.body().type(), sent));
      }
    } catch (ValueException e) {
      logSkip(Level.WARNING, message, e);
    }
    return null;
  }

  private boolean hasOverload(Predicate<BodyCodec> fits) {
    for (Operation operation : declared) {
      if (operation instanceof Operation.Signal other
          && other.site().member().equals(signal.site().member())
          && other.site().interfaceName().equals(signal.site().interfaceName())
          && fits.test(other.body())) {
        return true;
      }
    }
    return false;
  }

  private void logSkip(Level level, BusMessage message, ValueException why) {
    String event = signal.site() + " skipped " + message + ": " + why.getMessage();
    log.log(level, object.core().connection().settings(), event, null);
  }
}
