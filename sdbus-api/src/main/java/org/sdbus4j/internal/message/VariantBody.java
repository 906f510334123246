package org.sdbus4j.internal.message;

import java.util.List;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.spi.Body;

/** A message body that is held as a GVariant tuple. */
public final class VariantBody implements Body {
  static final Body EMPTY = new VariantBody(Variant.fromBytes(Type.tuple(""), new byte[1]));

  private final Variant tuple;

  public VariantBody(Variant tuple) {
    if (tuple.type().code() != '(') {
      throw new ValueException(
          "A message body is a tuple of its arguments, such as ("
              + tuple.type()
              + "), not a bare "
              + tuple.type());
    }
    this.tuple = tuple;
  }

  @Override
  public Type type() {
    return tuple.type();
  }

  @Override
  public ValueReader reader() {
    ValueReader reader = tuple.reader();
    reader.enterTuple();
    return reader;
  }

  @Override
  public List<UnixFd> descriptors() {
    return tuple.descriptors();
  }

  @Override
  public Variant toVariant() {
    return tuple;
  }
}
