package org.sdbus4j.gvariant.internal;

import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;

/**
 * A codec of a tuple that can also carry the members without the tuple around them, as the
 * arguments of a message are. The codec of every record that is a tuple is one, and so is no other.
 *
 * @param <T> the Java type
 */
public interface FlatCodec<T> extends Codec<T> {
  /** Writes the members of {@link #type()} into the writer's current container. */
  void writeMembers(ValueWriter writer, T value);

  /** Reads the members of {@link #type()} from the reader's current container, and no further. */
  T readMembers(ValueReader reader);
}
