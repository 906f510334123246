package org.sdbus4j.internal.proxy;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Property;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.typed.BusType;
import org.sdbus4j.internal.typed.Operation;

/** A getter that is served from a mirror, and asks the service only for what that does not know. */
final class MirroredGetter implements ProxyMethod {
  private static final Object ASK = new Object();

  private final LiveMirror mirror;
  private final RemoteObject object;
  private final ObjectPath path;
  private final Operation.PropertyAccess access;

  MirroredGetter(LiveMirror mirror, RemoteObject object, Operation.PropertyAccess access) {
    this.mirror = mirror;
    this.object = object;
    this.path = ObjectPath.of(object.path());
    this.access = access;
  }

  /**
   * Whether a mirror can hold a property: it must be listed and announced, and each reader owns a
   * descriptor.
   */
  static boolean isMirrored(BusType type, Operation.PropertyAccess access) {
    for (Operation operation : type.operations()) {
      if (operation instanceof Operation.PropertyAccess side
          && (side.emits() == Property.Emits.NOTHING || side.isExplicit() || side.site().isHidden())
          && side.site().member().equals(access.site().member())
          && side.site().interfaceName().equals(access.site().interfaceName())) {
        return false;
      }
    }
    return access.side() != Operation.Side.SET && access.codec().type().toString().indexOf('h') < 0;
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // A marker.
  public @Nullable Object invoke(@Nullable Object arguments) throws Throwable {
    if (access.site().delivery() != Operation.Delivery.BLOCKING) {
      return access.site().delivery() == Operation.Delivery.MONO
          ? RemoteStreams.mono(this::later)
          : later();
    }
    Object value;
    try {
      value = read();
    } catch (BusException e) {
      throw access.site().errors().toException(e);
    }
    return value == ASK ? RemoteCall.of(object, access).invoke(arguments) : value;
  }

  @SuppressWarnings("ReferenceEquality") // A marker.
  private CompletableFuture<@Nullable Object> later() {
    try {
      Object value = read();
      return value == ASK
          ? RemoteCall.of(object, access).callAsync(null)
          : CompletableFuture.completedFuture(value);
    } catch (BusException e) {
      return CompletableFuture.failedFuture(access.site().errors().toException(e));
    }
  }

  private Object read() {
    if (!mirror.isLive() && !(access.optional() && mirror.hasLostItsService())) {
      throw mirror.unavailable(path);
    }
    Object found =
        mirror.isAvailable()
            ? mirror.store.find(path, access.site().interfaceName(), access.site().member())
            : MirrorStore.NoValue.NO_OBJECT;
    if (found instanceof Variant value) {
      try {
        return mirror.store.decode(path, access, value);
      } catch (ValueException e) {
        return ASK; // Get often has the right type where a signal has not, and else names the
        // fault.
      }
    } else if (found != MirrorStore.NoValue.UNKNOWN && access.optional()) {
      return Optional.empty();
    } else if (found == MirrorStore.NoValue.NO_OBJECT) {
      throw mirror.unavailable(path);
    }
    return ASK; // A service may leave a property out of its lists, and has its own words for why.
  }
}
