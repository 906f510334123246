package org.sdbus4j.gvariant.internal.codec;

import java.util.function.Function;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;

/** See {@link Codec#map}. What a conversion refuses as an illegal argument is a mismatch. */
public record MappedCodec<T, R>(
    Codec<T> base,
    Function<? super T, ? extends R> afterRead,
    Function<? super R, ? extends T> beforeWrite)
    implements Codec<R> {
  @Override
  public Type type() {
    return base.type();
  }

  @Override
  public void write(ValueWriter writer, R value) {
    base.write(writer, convert(beforeWrite, value));
  }

  @Override
  public R read(ValueReader reader) {
    return convert(afterRead, base.read(reader));
  }

  private static <A, B> B convert(Function<? super A, ? extends B> conversion, A value) {
    try {
      return conversion.apply(value);
    } catch (IllegalArgumentException e) {
      throw Members.refusal(e);
    }
  }
}
