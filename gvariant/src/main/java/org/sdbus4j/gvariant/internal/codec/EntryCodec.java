package org.sdbus4j.gvariant.internal.codec;

import java.util.Map;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;

/** Carries a {@code Map.Entry} as a dictionary entry. */
record EntryCodec(Type type, Codec<Object> keys, Codec<Object> values) implements Codec<Object> {
  static void write(
      ValueWriter writer, Codec<Object> keys, Codec<Object> values, Map.Entry<?, ?> entry) {
    writer.openEntry();
    Mismatch.writePart(keys, writer, entry.getKey());
    Mismatch.writePart(values, writer, entry.getValue());
    writer.closeContainer();
  }

  @Override
  public void write(ValueWriter writer, Object entry) {
    write(writer, keys, values, (Map.Entry<?, ?>) entry);
  }

  @Override
  public Object read(ValueReader reader) {
    Mismatch.check(type, reader.nextType());
    reader.enterEntry();
    Object entry = Map.entry(keys.read(reader), values.read(reader));
    reader.exitContainer();
    return entry;
  }
}
