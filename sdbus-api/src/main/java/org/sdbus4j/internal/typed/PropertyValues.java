package org.sdbus4j.internal.typed;

import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Variant;

/** Decodes what was inside the {@code v} of a property. */
public final class PropertyValues {
  private PropertyValues() {}

  /** A property that is declared as a {@code Variant} takes a value of any type. */
  public static Object read(Codec<Object> codec, Variant value) {
    boolean wrap = codec.type().code() == 'v' && value.type().code() != 'v';
    return codec.read((wrap ? Variant.of("v", value) : value).reader());
  }
}
