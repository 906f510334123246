package org.sdbus4j.internal.proxy;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.support.Emitter;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.internal.typed.BodyCodec;
import org.sdbus4j.internal.typed.Operation;

/**
 * The value of a property, and then each new one. While there is none, or none of the declared
 * type, an optional property is empty and any other is silent.
 */
final class PropertyFeed extends ServiceFeed<Object> {
  private final Operation.PropertyAccess access;

  /** What the subscriber has from the present owner. */
  private @Nullable Variant last;

  /** The last value was fetched, so its own signal may still follow. */
  private boolean lastWasFetched;

  private boolean reportedEmpty;

  PropertyFeed(RemoteObject object, Operation.PropertyAccess access, Emitter<Object> emitter) {
    super(
        object,
        emitter,
        object.header(StandardInterfaces.PROPERTIES, "Get", access.site().flags(), true),
        ValueArguments.of("ss", access.site().interfaceName(), access.site().member()),
        object.timeout(access.site().timeout()));
    this.access = access;
  }

  @Override
  void listenForChanges() {
    listen(
        object
            .signal(StandardInterfaces.PROPERTIES, "PropertiesChanged")
            .withArg(0, access.site().interfaceName()),
        this::changed);
    if (access.optional()) {
      refreshOn("InterfacesRemoved");
    }
  }

  @Override
  boolean isOptional() {
    return access.optional();
  }

  @Override
  void fetched(BusMessage reply) {
    Variant value;
    Object decoded;
    try {
      if (reply.signature().isEmpty()) {
        throw new ValueException("the reply to Get is empty");
      }
      value = BodyCodec.propertyValue(reply.reader());
      if (value.equals(last)) {
        return;
      }
      decoded = RemoteCall.decodeProperty(access, value);
    } catch (ValueException e) {
      reply.closeDescriptors();
      if (!isConfirmed()) {
        throw RemoteCall.mismatch(access.site(), object, e);
      }
      warnOfMisfit(e);
      missing();
      return;
    }
    lastWasFetched = true;
    emit(value, decoded);
  }

  @Override
  void ownerLost() {
    last = null;
  }

  @Override
  void missing() {
    last = null;
    if (access.optional() && !reportedEmpty) {
      reportedEmpty = true;
      emitter.next(Optional.empty());
    }
  }

  @Override
  Throwable translate(BusException error) {
    return access.site().errors().toException(error);
  }

  private void changed(BusMessage signal) {
    expectSignature(signal, "PropertiesChanged", "sa{sv}as");
    String member = access.site().member();
    LenientReader arguments = new LenientReader(signal.reader());
    arguments.name(); // The interface, which the rule has matched.
    Variant value = arguments.properties().get(member);
    if (value != null) {
      announced(value);
    } else if ((arguments.hasNext() && arguments.names().contains(member))
        || !arguments.isClear()) {
      refresh();
    }
  }

  private void announced(Variant value) {
    Object decoded;
    try {
      decoded = RemoteCall.decodeProperty(access, value);
    } catch (ValueException e) {
      warnOfMisfit(e);
      refresh(); // Get often has the right type where a signal that was built by hand has not.
      return;
    }
    // A service with threads may yet answer with an older value; none can answer with a newer
    // one unless it announces that too.
    supersedeFetch();
    boolean repeated = lastWasFetched && value.equals(last);
    lastWasFetched = false;
    if (!repeated) {
      emit(value, decoded);
    }
  }

  private void emit(Variant value, Object decoded) {
    last = value;
    reportedEmpty = false;
    emitter.next(decoded);
  }

  private void warnOfMisfit(ValueException why) {
    warn("sent a value that does not fit " + access.site() + ": " + why.getMessage());
  }
}
