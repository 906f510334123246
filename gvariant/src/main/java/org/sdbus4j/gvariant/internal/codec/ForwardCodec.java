package org.sdbus4j.gvariant.internal.codec;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;

/**
 * Stands for a codec that is still being built, so that a record can contain itself.
 *
 * <p>It is set once, before any value passes. The recursion ends at the depth that every reader and
 * writer allows.
 */
final class ForwardCodec implements Codec<Object> {
  private volatile @Nullable Codec<Object> target;

  void set(Codec<Object> built) {
    target = built;
  }

  boolean isSet() {
    return target != null;
  }

  Codec<Object> target() {
    return Objects.requireNonNull(target);
  }

  @Override
  public Type type() {
    return target().type();
  }

  @Override
  public void write(ValueWriter writer, Object value) {
    target().write(writer, value);
  }

  @Override
  public Object read(ValueReader reader) {
    return target().read(reader);
  }
}
