package org.sdbus4j.dbus1.internal.wire;

import java.util.List;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.spi.Body;

/** The arguments of a validated message, read in place from bytes that nothing else holds. */
final class Dbus1Body implements Body {
  private final byte[] message;
  private final Type type;
  private final List<UnixFd> descriptors;

  Dbus1Body(byte[] message, Type type, List<UnixFd> descriptors) {
    this.message = message;
    this.type = type;
    this.descriptors = descriptors;
  }

  @Override
  public Type type() {
    return type;
  }

  @Override
  public ValueReader reader() {
    return new Dbus1Reader(message, type, descriptors);
  }

  @Override
  public List<UnixFd> descriptors() {
    return descriptors;
  }
}
