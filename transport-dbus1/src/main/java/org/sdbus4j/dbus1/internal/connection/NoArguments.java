package org.sdbus4j.dbus1.internal.connection;

import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.spi.Arguments;

/** The empty body of the calls that the transport makes itself. */
final class NoArguments implements Arguments {
  @Override
  public Type type() {
    return Type.tuple("");
  }

  @Override
  public void writeTo(ValueWriter writer) {}
}
