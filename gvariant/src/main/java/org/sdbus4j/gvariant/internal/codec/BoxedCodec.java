package org.sdbus4j.gvariant.internal.codec;

import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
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
    return readEntered(reader, reader.enterVariant());
  }

  /** Reads the contents of a variant that was just entered, and leaves it. */
  Object readEntered(ValueReader reader, Type found) {
    try {
      Object value = contents.read(reader);
      reader.exitContainer();
      return value;
    } catch (ValueException e) {
      if (!isUnreadable(found)) {
        throw e;
      }
      throw new ValueException(
          "expected "
              + contents.type()
              + ", found (), as in a variant that is damaged or nests deeper than 128 levels",
          e);
    }
  }

  /** Whether a variant holds what GVariant gives in place of contents that cannot be read. */
  static boolean isUnreadable(Type contents) {
    return contents.code() == '(' && contents.members().isEmpty();
  }
}
