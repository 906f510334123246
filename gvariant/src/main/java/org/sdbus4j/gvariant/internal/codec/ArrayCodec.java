package org.sdbus4j.gvariant.internal.codec;

import java.lang.reflect.Array;
import java.util.Arrays;
import java.util.Collection;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;

/** Carries a Java array element by element, where {@link NumberArrayCodec} cannot. */
record ArrayCodec(CollectionCodec elements, Class<?> component) implements Codec<Object> {
  @Override
  public Type type() {
    return elements.type();
  }

  @Override
  public void write(ValueWriter writer, Object array) {
    if (array instanceof Object[] objects) {
      elements.write(writer, Arrays.asList(objects));
      return;
    }
    Object[] boxes = new Object[Array.getLength(array)];
    for (int i = 0; i < boxes.length; i++) {
      boxes[i] = array instanceof boolean[] flags ? Boolean.valueOf(flags[i]) : Array.get(array, i);
    }
    elements.write(writer, Arrays.asList(boxes));
  }

  @Override
  public Object read(ValueReader reader) {
    Collection<Object> values = elements.read(reader);
    Object array = Array.newInstance(component, values.size());
    if (array instanceof Object[] objects) {
      return values.toArray(objects);
    }
    int index = 0;
    for (Object value : values) {
      if (array instanceof boolean[] flags) {
        flags[index++] = (Boolean) value;
      } else {
        Array.set(array, index++, value);
      }
    }
    return array;
  }
}
