package org.sdbus4j.internal.typed;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.internal.FlatCodec;
import org.sdbus4j.spi.Arguments;

/** Carries one Java object to and from all the arguments of a message. */
public abstract class BodyCodec {
  /** No arguments, and null in Java. */
  public static final BodyCodec NONE = parameters(List.of(), List.of(), false);

  private final Type type;
  private final List<String> names;

  /** Takes the tuple of the arguments, and the name of each, which may be empty. */
  protected BodyCodec(Type type, List<String> names) {
    this.type = type;
    this.names = List.copyOf(names);
  }

  public abstract void write(ValueWriter writer, @Nullable Object value);

  public abstract @Nullable Object read(ValueReader reader);

  /** Whether a result may hold descriptors that are the library's to close once it is sent. */
  public boolean givesDescriptors() {
    return type.signature().indexOf('h') >= 0;
  }

  /** Reads a body of any type that {@link #reads} accepts. */
  public @Nullable Object read(ValueReader reader, Type body) {
    return read(reader);
  }

  public final Type type() {
    return type;
  }

  public final List<String> names() {
    return names;
  }

  /** Whether {@link #read} can make sense of a body of that type. */
  public boolean reads(Type body) {
    return type.equals(body);
  }

  public final Arguments arguments(@Nullable Object value) {
    return new Bound(this, value);
  }

  /** Says which argument a fault lies in. */
  protected final ValueException inArgument(int index, ValueException cause) {
    String name = index < names.size() ? names.get(index) : "";
    return new ValueException(
        "Argument " + (name.isEmpty() ? index : name) + ": " + cause.getMessage(), cause);
  }

  /** No arguments, and always the same object in Java. */
  static BodyCodec constant(Object only) {
    return new BodyCodec(NONE.type(), List.of()) {
      @Override
      public void write(ValueWriter writer, @Nullable Object value) {}

      @Override
      public Object read(ValueReader reader) {
        return only;
      }
    };
  }

  /** One argument. */
  public static BodyCodec single(Codec<Object> codec, String name) {
    return new BodyCodec(Type.tuple(List.of(codec.type())), List.of(name)) {
      @Override
      public void write(ValueWriter writer, @Nullable Object value) {
        codec.write(writer, present(value));
      }

      @Override
      public Object read(ValueReader reader) {
        return codec.read(reader);
      }
    };
  }

  /** A record whose components are the arguments. It also reads them from one struct. */
  public static BodyCodec flat(FlatCodec<Object> codec, List<String> names) {
    Type asStruct = Type.tuple(List.of(codec.type()));
    return new BodyCodec(codec.type(), names) {
      @Override
      public void write(ValueWriter writer, @Nullable Object value) {
        codec.writeMembers(writer, present(value));
      }

      @Override
      public Object read(ValueReader reader) {
        return reader.hasNext() && reader.nextType().equals(codec.type())
            ? codec.read(reader)
            : codec.readMembers(reader);
      }

      @Override
      public boolean reads(Type body) {
        return super.reads(body) || asStruct.equals(body);
      }
    };
  }

  /** A method's parameters, as an {@code Object[]}. */
  public static BodyCodec parameters(List<Codec<Object>> codecs, List<String> names) {
    return parameters(List.copyOf(codecs), names, true);
  }

  private static BodyCodec parameters(
      List<Codec<Object>> codecs, List<String> names, boolean asArray) {
    List<Type> types = new ArrayList<>();
    for (Codec<Object> codec : codecs) {
      types.add(codec.type());
    }
    return new BodyCodec(Type.tuple(types), names) {
      @Override
      public void write(ValueWriter writer, @Nullable Object value) {
        for (int i = 0; i < codecs.size(); i++) {
          try {
            codecs.get(i).write(writer, present(((Object[]) Objects.requireNonNull(value))[i]));
          } catch (ValueException e) {
            throw inArgument(i, e);
          }
        }
      }

      @Override
      public @Nullable Object read(ValueReader reader) {
        Object[] values = new Object[codecs.size()];
        for (int i = 0; i < values.length; i++) {
          try {
            values[i] = codecs.get(i).read(reader);
          } catch (ValueException e) {
            throw inArgument(i, e);
          }
        }
        return asArray ? values : null;
      }
    };
  }

  /** The value in a reply to Get, which some services send with no variant around it. */
  public static Variant propertyValue(ValueReader reply) {
    return reply.nextType().code() == 'v' ? reply.readVariant() : Variant.read(reply);
  }

  /** Refuses null. */
  public static Object present(@Nullable Object value) {
    if (value == null) {
      throw new ValueException("found null, which D-Bus cannot carry");
    }
    return value;
  }

  private record Bound(BodyCodec codec, @Nullable Object value) implements Arguments {
    @Override
    public Type type() {
      return codec.type();
    }

    @Override
    public void writeTo(ValueWriter writer) {
      codec.write(writer, value);
    }
  }
}
