package org.sdbus4j.internal.object;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Property.Emits;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.typed.BodyCodec;
import org.sdbus4j.internal.typed.Operation.Delivery;
import org.sdbus4j.internal.typed.Operation.PropertyAccess;

/** The sides of one property that an interface declares. */
final class ServedProperty {
  final String name;
  private final PropertyAccess any;
  @Nullable PropertyAccess getter;
  @Nullable PropertyAccess setter;
  @Nullable PropertyAccess changes;
  Emits emits = Emits.VALUE;
  boolean hidden;
  boolean explicit;

  ServedProperty(PropertyAccess any) {
    this.name = any.site().member();
    this.any = any;
  }

  void add(PropertyAccess access) {
    switch (access.side()) {
      case GET -> getter = getter == null ? access : ServedInterface.preferred(getter, access);
      case SET -> setter = setter == null ? access : ServedInterface.preferred(setter, access);
      case FOLLOW ->
          changes = changes == null ? access : ServedInterface.preferred(changes, access);
    }
    if (access.emits() != Emits.VALUE) {
      emits = access.emits();
    }
    hidden |= access.site().isHidden();
    explicit |= access.isExplicit();
    if (explicit && emits == Emits.VALUE) {
      emits = Emits.INVALIDATION;
    }
  }

  String signature() {
    return any.codec().type().toString();
  }

  boolean isReadable() {
    return getter != null || changes != null;
  }

  boolean isListed() {
    return !hidden && !explicit;
  }

  boolean isAnnounced() {
    return isReadable() && (emits == Emits.VALUE || emits == Emits.INVALIDATION);
  }

  boolean isDeprecated() {
    return any.site().method().isAnnotationPresent(Deprecated.class);
  }

  /** Serialises what the service gave; a value that does not fit is the service's fault. */
  static Optional<Variant> encode(PropertyAccess access, @Nullable Object value) {
    Codec<Object> codec = access.codec();
    if (value == null && access.optional() && access.site().delivery() == Delivery.MONO) {
      return Optional.empty();
    }
    try {
      Object given = BodyCodec.present(value);
      Optional<?> present = access.optional() ? (Optional<?>) given : Optional.of(given);
      return present.map(inner -> Variant.of(codec, inner));
    } catch (ValueException e) {
      throw new IllegalStateException(access.site() + " gave a value that cannot be sent", e);
    }
  }
}
