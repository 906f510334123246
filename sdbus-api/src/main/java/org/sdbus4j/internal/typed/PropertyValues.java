package org.sdbus4j.internal.typed;

import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;

/** Decodes what was inside the {@code v} of a property. */
public final class PropertyValues {
  private PropertyValues() {}

  /** The value in a reply to Get. dbus-java 5.2 sends that of a bound property with no variant. */
  public static Variant ofGet(ValueReader reply) {
    return reply.nextType().code() == 'v' ? reply.readVariant() : Variant.read(reply);
  }

  /** A property that is declared as a {@code Variant} takes a value of any type. */
  public static Object read(Codec<Object> codec, Variant value) {
    boolean wrap = codec.type().code() == 'v' && value.type().code() != 'v';
    return codec.read((wrap ? Variant.of("v", value) : value).reader());
  }
}
