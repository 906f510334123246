package org.sdbus4j.internal.proxy;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.support.Emitter;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.internal.typed.BodyCodec;
import org.sdbus4j.internal.typed.Operation;

/** The value of a property, and then each new one. */
final class PropertyFeed extends ServiceFeed<Object> {
  private final Operation.PropertyAccess access;
  private boolean fetching = true;
  private boolean invalidatedMeanwhile;

  /** A fetched value, whose own signal may still follow. */
  private @Nullable Variant lastFetched;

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
        "sa{sv}as",
        this::changed);
  }

  @Override
  void fetched(ValueReader reply) {
    Variant value = BodyCodec.propertyValue(reply);
    fetching = invalidatedMeanwhile;
    if (invalidatedMeanwhile) {
      invalidatedMeanwhile = false;
      fetch();
    }
    if (!value.equals(lastFetched)) {
      lastFetched = value;
      emit(value);
    }
  }

  @Override
  void ownerLost() {
    lastFetched = null;
    fetching = true;
    invalidatedMeanwhile = false;
  }

  @Override
  void objectMissing() {
    fetching = false;
  }

  @Override
  Throwable translate(BusException error) {
    return access.site().errors().toException(error);
  }

  private void changed(ValueReader signal) {
    signal.skip();
    Variant value = StandardInterfaces.readProperties(signal).get(access.site().member());
    if (value != null) {
      // A service with threads may yet answer with an older value; none can answer with a newer
      // one unless it announces that too.
      abandonFetch();
      fetching = invalidatedMeanwhile = false;
      boolean repeated = value.equals(lastFetched);
      lastFetched = null;
      if (!repeated) {
        emit(value);
      }
      return;
    }
    signal.enterArray();
    while (signal.hasNext()) {
      if (signal.readString().equals(access.site().member())) {
        invalidated();
      }
    }
  }

  /** One fetch at a time, since a bus allows only so many pending calls. */
  private void invalidated() {
    if (fetching) {
      invalidatedMeanwhile = true;
    } else {
      fetching = true;
      fetch();
    }
  }

  private void emit(Variant value) {
    Object decoded;
    try {
      decoded = access.decode(value);
    } catch (ValueException e) {
      throw RemoteCall.mismatch(access.site(), object, e);
    }
    emitter.next(decoded);
  }
}
