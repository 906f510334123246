package org.sdbus4j.gvariant.internal.codec;

import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;

/** Carries a value of one known type inside a {@code v}. */
record BoxedCodec(Codec<Object> contents) implements Codec<Object> {
  static final Type VARIANT = Type.of("v");

  @Override
  public Type type() {
    return VARIANT;
  }

  @Override
  public void write(ValueWriter writer, Object value) {
    writer.openVariant(contents.type());
    contents.write(writer, value);
    writer.closeContainer();
  }

  @Override
  public Object read(ValueReader reader) {
    reader.enterVariant();
    Object value = contents.read(reader);
    reader.exitContainer();
    return value;
  }
}
