package org.sdbus4j.internal.support;

import java.util.function.Consumer;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.spi.Arguments;

/** Java values under a signature, written straight into the transport's buffer. */
public final class ValueArguments implements Arguments {
  public static final ValueArguments NONE = new ValueArguments(Type.tuple(""), new Object[0]);

  private final Type type;
  private final Object[] values;

  private ValueArguments(Type type, Object[] values) {
    this.type = type;
    this.values = values;
  }

  public static ValueArguments of(String signature, Object... values) {
    Type type = Type.tuple(signature);
    // Java spreads a String[] over the varargs, though it is meant as the one array argument.
    if (values.getClass() != Object[].class
        && type.members().size() == 1
        && type.members().get(0).code() == 'a') {
      return new ValueArguments(type, new Object[] {values});
    }
    if (values.length != type.members().size()) {
      throw new ValueException(
          "The signature '"
              + signature
              + "' takes "
              + type.members().size()
              + " argument(s), but "
              + values.length
              + " were given");
    }
    return new ValueArguments(type, values);
  }

  /** The tuple whose members the given code writes. */
  public static Variant tuple(Type type, Consumer<ValueWriter> members) {
    return Variant.build(
        type,
        writer -> {
          writer.openTuple();
          members.accept(writer);
          writer.closeContainer();
        });
  }

  public Variant toVariant() {
    return tuple(type, this::writeTo);
  }

  @Override
  public Type type() {
    return type;
  }

  @Override
  public void writeTo(ValueWriter writer) {
    for (int i = 0; i < values.length; i++) {
      try {
        Codec.dynamic(type.members().get(i)).write(writer, values[i]);
      } catch (ValueException e) {
        throw new ValueException("Argument " + i + ": " + e.getMessage(), e);
      }
    }
  }
}
