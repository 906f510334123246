package org.sdbus4j.spi;

import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueWriter;

/** The body of an outgoing message, which writes itself in the transport's format. */
public interface Arguments {
  /** The tuple of the arguments' types. */
  Type type();

  /** Writes the arguments one after another, without opening the tuple around them. */
  void writeTo(ValueWriter writer);
}
