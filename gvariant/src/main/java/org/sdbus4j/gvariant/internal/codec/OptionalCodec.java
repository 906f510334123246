package org.sdbus4j.gvariant.internal.codec;

import java.util.Optional;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;

/** Carries an {@code Optional} as a maybe. */
record OptionalCodec(Type type, Codec<Object> element) implements Codec<Object> {
  @Override
  public void write(ValueWriter writer, Object value) {
    Optional<?> optional = (Optional<?>) value;
    Mismatch.check(writer.nextType(), type);
    writer.openMaybe();
    if (optional.isPresent()) {
      element.write(writer, optional.get());
    }
    writer.closeContainer();
  }

  @Override
  public Object read(ValueReader reader) {
    Type found = Mismatch.peek(reader, type);
    reader.enterMaybe();
    Object value = reader.hasNext() ? Optional.of(element.read(reader)) : Optional.empty();
    reader.exitContainer();
    Mismatch.check(type, found);
    return value;
  }
}
