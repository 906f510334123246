package org.sdbus4j.gvariant.internal.codec;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;

/** Carries a list or a set as an array, in iteration order. */
record CollectionCodec(Type type, Codec<Object> element, boolean distinct)
    implements Codec<Object> {
  static void write(ValueWriter writer, Type type, Codec<Object> element, Collection<?> values) {
    Mismatch.check(writer.nextType(), type);
    writer.openArray();
    int index = 0;
    for (Object value : values) {
      try {
        Mismatch.writePart(element, writer, value);
      } catch (ValueException e) {
        throw Mismatch.atIndex(index, e);
      }
      index++;
    }
    writer.closeContainer();
  }

  @Override
  public void write(ValueWriter writer, Object value) {
    write(writer, type, element, (Collection<?>) value);
  }

  @Override
  public Collection<Object> read(ValueReader reader) {
    Type found = Mismatch.peek(reader, type);
    Collection<Object> values = distinct ? new LinkedHashSet<>() : new ArrayList<>();
    reader.enterArray();
    for (int index = 0; reader.hasNext(); index++) {
      try {
        values.add(element.read(reader));
      } catch (ValueException e) {
        throw Mismatch.atIndex(index, e);
      }
    }
    reader.exitContainer();
    Mismatch.check(type, found);
    return values;
  }
}
