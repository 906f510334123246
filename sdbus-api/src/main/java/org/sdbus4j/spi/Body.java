package org.sdbus4j.spi;

import java.util.List;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.internal.Transcoder;
import org.sdbus4j.internal.message.VariantBody;
import org.sdbus4j.internal.support.ValueArguments;

/** Serialised arguments that are valid, never change, and may be read by any thread at any time. */
public interface Body extends Arguments {
  /** The body that holds the members of a tuple. */
  static Body of(Variant tuple) {
    return new VariantBody(tuple);
  }

  /** A new reader, positioned before the first argument. */
  ValueReader reader();

  /** The descriptors that came with the message. */
  List<UnixFd> descriptors();

  /** The arguments as one tuple. */
  default Variant toVariant() {
    return ValueArguments.tuple(type(), this::writeTo);
  }

  @Override
  default void writeTo(ValueWriter writer) {
    ValueReader reader = reader();
    while (reader.hasNext()) {
      Transcoder.copy(reader, writer);
    }
  }
}
