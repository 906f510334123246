package org.sdbus4j.compat.internal;

import java.lang.reflect.Parameter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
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
    super(
        Type.tuple(
            parts.stream()
                .flatMap(part -> part.codecs().stream())
                .map(DeclaredCodec::type)
                .toList()),
        names);
    this.parts = parts;
    this.single = single;
  }

  /** Carries an {@code Object[]}. */
  static BodyCodec parameters(List<Parameter> parameters) {
    List<ArgumentGroup> parts = new ArrayList<>();
    List<String> names = new ArrayList<>();
    for (Parameter parameter : parameters) {
      ArgumentGroup part = ArgumentGroup.of(parameter.getParameterizedType());
      int count = part.codecs().size();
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
    if (raw == Object.class) {
      return new AnyResult();
    }
    ArgumentGroup part = ArgumentGroup.of(declared);
    return new DeclaredBody(List.of(part), Collections.nCopies(part.codecs().size(), ""), true);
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
    Object[] values = new Object[parts.size()];
    for (int i = 0; i < values.length; i++) {
      ArgumentGroup part = parts.get(i);
      values[i] = part.join().apply(DeclaredCodec.readEach(part.codecs(), reader));
    }
    return single ? values[0] : values;
  }

  /** A result such as that of {@code Properties.Get}, which dbus-java may send with no variant. */
  private static final class AnyResult extends BodyCodec {
    AnyResult() {
      super(Type.tuple("v"), List.of(""));
    }

    @Override
    public boolean reads(Type body) {
      return body.members().size() == 1;
    }

    @Override
    public void write(ValueWriter writer, @Nullable Object value) {
      ValueWriting.write(writer, value);
    }

    @Override
    public Object read(ValueReader reader) {
      return NaturalValues.read(propertyValue(reader).reader());
    }
  }
}
