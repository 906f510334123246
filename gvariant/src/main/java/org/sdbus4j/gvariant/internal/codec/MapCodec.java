package org.sdbus4j.gvariant.internal.codec;

import java.util.LinkedHashMap;
import java.util.Map;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.internal.Counted;
import org.sdbus4j.gvariant.internal.VardictReader;

/** Carries a map as a dictionary, in wire order. Of equal keys the first counts, as in a lookup. */
record MapCodec(Type type, Codec<Object> keys, Codec<Object> values, boolean vardict)
    implements Codec<Object> {
  MapCodec(Type type, Codec<Object> keys, Codec<Object> values) {
    this(type, keys, values, isPlain(keys, 's') && isPlain(values, 'v'));
  }

  /** Whether a codec gives just what the reader does for this type. */
  private static boolean isPlain(Codec<Object> codec, char code) {
    return codec.type().code() == code
        && (codec instanceof DynamicCodec || codec instanceof LeafCodec);
  }

  @Override
  public void write(ValueWriter writer, Object map) {
    Mismatch.check(writer.nextType(), type);
    writer.openArray();
    for (Map.Entry<?, ?> entry : ((Map<?, ?>) map).entrySet()) {
      try {
        EntryCodec.write(writer, keys, values, entry);
      } catch (ValueException e) {
        throw Mismatch.atKey(entry.getKey(), e);
      }
    }
    writer.closeContainer();
  }

  @Override
  public Object read(ValueReader reader) {
    Type found = Mismatch.peek(reader, type);
    boolean expected = type.equals(found);
    if (!expected
        && (found.element().code() != '{'
            || !found.element().members().get(0).equals(keys.type()))) {
      throw Mismatch.of(type, found);
    }
    reader.enterArray();
    Map<Object, Object> map = new LinkedHashMap<>((int) (Counted.lengthOr(11, reader) / 0.75) + 1);
    if (vardict && expected && reader instanceof VardictReader entries) {
      entries.readEntries(map);
    } else {
      readEntries(reader, map);
    }
    reader.exitContainer();
    if (!expected) {
      throw Mismatch.of(type, found);
    }
    return map;
  }

  private void readEntries(ValueReader reader, Map<Object, Object> map) {
    boolean noDescriptors = reader.descriptors().isEmpty();
    for (int index = 0; reader.hasNext(); index++) {
      reader.enterEntry();
      Object key = null;
      try {
        key = keys.read(reader);
        // A descriptor that was read for a repeated key would belong to nobody.
        if (noDescriptors || !map.containsKey(key)) {
          map.putIfAbsent(key, values.read(reader));
        }
      } catch (ValueException e) {
        throw key == null ? Mismatch.atIndex(index, e) : Mismatch.atKey(key, e);
      }
      reader.exitContainer();
    }
  }
}
