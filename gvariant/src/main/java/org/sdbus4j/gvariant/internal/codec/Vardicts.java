package org.sdbus4j.gvariant.internal.codec;

import java.util.Map;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.TypeToken;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;

/** Converts between a map and any other Java form of {@code a{sv}}, by the rules of the wire. */
public final class Vardicts {
  private static final Codec<Map<String, Variant>> MAP =
      Codec.of(new TypeToken<Map<String, Variant>>() {});

  private Vardicts() {}

  /** See {@link Codec#toMap}. */
  public static <T> Map<String, Variant> toMap(Codec<T> codec, T value) {
    requireVardict(codec);
    return Variant.of(codec, value).as(MAP);
  }

  /** See {@link Codec#fromMap}. */
  public static <T> T fromMap(Codec<T> codec, Map<String, Variant> entries) {
    requireVardict(codec);
    return Variant.of(MAP, entries).as(codec);
  }

  private static void requireVardict(Codec<?> codec) {
    if (!codec.type().equals(MAP.type())) {
      throw new ValueException(
          "only an a{sv} converts to and from a map, and this codec is "
              + codec.type()
              + "; mark the record with @Sig(\"a{sv}\")");
    }
  }
}
