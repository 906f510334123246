package org.sdbus4j.internal.object;

import java.lang.System.Logger.Level;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Guard;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.typed.CallContext.ExportedInterface;
import org.sdbus4j.internal.typed.Operation.Delivery;
import org.sdbus4j.internal.typed.Operation.PropertyAccess;

/** One interface of one object: its members, the Java object behind them, and their guard. */
final class Binding extends ExportedInterface {
  final Registration origin;
  final String path;
  final ServedInterface members;
  final Guard guard;

  /** The last value of each property that has a stream and no getter. */
  private final Map<String, Variant> latest = new ConcurrentHashMap<>(0);

  /** The properties whose streams have completed, and so will announce nothing more. */
  private final Set<String> ended = ConcurrentHashMap.newKeySet(0);

  Binding(Registration origin, String path, ServedInterface members, Object target, Guard guard) {
    super(target, members.name, members.properties.keySet());
    this.origin = origin;
    this.path = path;
    this.members = members;
    this.guard = guard;
  }

  /**
   * Asks the guard. If it throws, the answer is no; if the caller stayed unknown, the call fails.
   */
  boolean allows(ServedCall call, Guard.Action action, String member) {
    try {
      if (guard == OpenGuard.INSTANCE
          || guard.allows(new Request(call, call.message(), action, path, members.name, member))) {
        return true;
      }
    } catch (RuntimeException e) {
      call.log(e instanceof BusException ? Level.DEBUG : Level.ERROR, "the guard of ", e);
    }
    call.requireIdentified();
    return false;
  }

  void require(ServedCall call, Guard.Action action, String member) {
    if (!allows(call, action, member)) {
      throw denied(members.name + "." + member);
    }
  }

  static BusException denied(String what) {
    return new BusException(ErrorNames.ACCESS_DENIED, "Access to " + what + " is not permitted");
  }

  void remember(ServedProperty property, Optional<Variant> value) {
    if (property.getter == null) {
      latest.compute(property.name, (name, old) -> value.orElse(null));
    }
  }

  void streamEnded(ServedProperty property) {
    ended.add(property.name);
  }

  boolean hasStream(ServedProperty property) {
    return property.changes != null && !ended.contains(property.name);
  }

  boolean hasValue(ServedProperty property) {
    return property.getter != null || latest.containsKey(property.name);
  }

  /** The value, which is empty if an optional property has none now. */
  CompletableFuture<Optional<Variant>> read(ServedProperty property) {
    PropertyAccess getter = property.getter;
    if (getter != null) {
      ServedCall call = ServedCall.serving();
      if (call != null && getter.site().delivery() != Delivery.BLOCKING) {
        call.requireRoom();
      }
      return ServedInterface.invokeLater(call, getter.site(), target)
          .thenApply(value -> ServedProperty.encode(getter, value));
    }
    Variant value = latest.get(property.name);
    if (value != null || (property.changes != null && property.changes.optional())) {
      return CompletableFuture.completedFuture(Optional.ofNullable(value));
    }
    return CompletableFuture.failedFuture(
        property.isReadable()
            ? new BusException(ErrorNames.FAILED, property.name + " has no value yet")
            : new BusException(ErrorNames.ACCESS_DENIED, property.name + " can only be written"));
  }

  private record Request(
      ServedCall call,
      Message message,
      Guard.Action action,
      String path,
      String interfaceName,
      String member)
      implements Guard.Request {
    @Override
    public Credentials credentials() {
      return call.credentials();
    }
  }
}
