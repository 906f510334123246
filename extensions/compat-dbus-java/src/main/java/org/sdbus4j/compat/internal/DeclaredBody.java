package org.sdbus4j.compat.internal;

import java.lang.reflect.Method;
import java.lang.reflect.Parameter;
import java.lang.reflect.TypeVariable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import org.freedesktop.dbus.interfaces.Properties;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.internal.typed.BodyCodec;

/** The arguments of a message, as the parameters of a dbus-java method or as its result. */
final class DeclaredBody extends BodyCodec {
  private final List<ArgumentGroup> parts;
  private final boolean single;

  private DeclaredBody(List<ArgumentGroup> parts, List<String> names, boolean single) {
    super(Type.tuple(ArgumentGroup.typesOf(parts)), names);
    this.parts = parts;
    this.single = single;
  }

  /** Carries an {@code Object[]}. */
  static BodyCodec parameters(List<Parameter> parameters) {
    List<ArgumentGroup> parts = new ArrayList<>();
    List<String> names = new ArrayList<>();
    for (Parameter parameter : parameters) {
      ArgumentGroup part = groupOf(parameter);
      int count = part.types().size();
      parts.add(part);
      names.addAll(
          Collections.nCopies(
              count, count == 1 && parameter.isNamePresent() ? parameter.getName() : ""));
    }
    return new DeclaredBody(parts, names, false);
  }

  static BodyCodec result(java.lang.reflect.Type declared) {
    if (declared == void.class || declared == Void.class) {
      return NONE;
    }
    Class<?> raw = Reflection.raw(declared);
    if (Future.class.isAssignableFrom(raw)
        || raw == CompletionStage.class
        || raw.getName().startsWith("reactor.")) {
      throw new IllegalArgumentException(
          "a method of a DBusInterface blocks; for a "
              + raw.getSimpleName()
              + ", declare it in an interface with @BusInterface");
    }
    if (declared instanceof TypeVariable<?> variable
        && variable.getGenericDeclaration() instanceof Method method
        && method.getDeclaringClass() == Properties.class) {
      return new PropertyValue();
    }
    ArgumentGroup part = ArgumentGroup.of(declared, TypeMapping.CLIENT);
    return new DeclaredBody(List.of(part), Collections.nCopies(part.types().size(), ""), true);
  }

  private static ArgumentGroup groupOf(Parameter parameter) {
    java.lang.reflect.Type declared = parameter.getParameterizedType();
    if (parameter.getDeclaringExecutable() instanceof Method) {
      return ArgumentGroup.of(declared, TypeMapping.SERVICE);
    }
    // In the constructor of a signal, a type variable stands for its bound.
    return ArgumentGroup.of(
        declared instanceof TypeVariable<?> variable ? variable.getBounds()[0] : declared,
        TypeMapping.CLIENT);
  }

  /** Each descriptor that is written is a copy, in a variant too. */
  @Override
  public boolean givesDescriptors() {
    return super.givesDescriptors() || type().signature().indexOf('v') >= 0;
  }

  @Override
  public boolean reads(Type body) {
    return single
        ? parts.get(0).reads(body.members())
        : ArgumentGroup.readsEach(parts, body.members());
  }

  @Override
  public void write(ValueWriter writer, @Nullable Object value) {
    int written = 0;
    try {
      for (int i = 0; i < parts.size(); i++) {
        Object part = present(single ? value : ((Object[]) Objects.requireNonNull(value))[i]);
        for (Object argument : parts.get(i).split().apply(part)) {
          ValueWriting.write(writer, argument);
          written++;
        }
      }
    } catch (ValueException e) {
      throw single ? e : inArgument(written, e);
    }
  }

  @Override
  public Object read(ValueReader reader) {
    return read(reader, type());
  }

  @Override
  public Object read(ValueReader reader, Type body) {
    List<Type> sent = body.members();
    return single
        ? parts.get(0).join().apply(reader, sent)
        : ArgumentGroup.readEach(parts, reader, sent);
  }

  /** The result of an object's own {@code Properties.Get}, where null means no such property. */
  private static final class PropertyValue extends BodyCodec {
    PropertyValue() {
      super(Type.tuple("v"), List.of(""));
    }

    @Override
    public boolean givesDescriptors() {
      return true;
    }

    @Override
    public boolean reads(Type body) {
      return body.members().size() == 1;
    }

    @Override
    public void write(ValueWriter writer, @Nullable Object value) {
      if (value == null) {
        throw new BusException(ErrorNames.UNKNOWN_PROPERTY, "The object has no such property");
      }
      ValueWriting.write(writer, value);
    }

    @Override
    public Object read(ValueReader reader) {
      return NaturalValues.readUnwrapped(reader);
    }
  }
}
