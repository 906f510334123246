package org.sdbus4j.gvariant;

import java.lang.reflect.AnnotatedType;
import java.util.Map;
import java.util.function.Function;
import org.sdbus4j.gvariant.internal.codec.Codecs;
import org.sdbus4j.gvariant.internal.codec.DynamicCodec;
import org.sdbus4j.gvariant.internal.codec.MappedCodec;
import org.sdbus4j.gvariant.internal.codec.Vardicts;

/**
 * Carries the values of one Java type straight to and from the cursors, in either wire format.
 *
 * <p>A codec is immutable and may be shared between threads. A value that does not fit is a {@link
 * ValueException} that names its path, such as {@code Device.uuids[2]: expected s, found u}; the
 * cursor is of no further use after that. Implement this interface, or use {@link #map}, for a type
 * of your own, and attach the result with {@link WithCodec}.
 *
 * @param <T> the Java type
 */
public interface Codec<T> {
  /** The type on the wire. */
  Type type();

  /** Writes exactly one value of {@link #type()}. */
  void write(ValueWriter writer, T value);

  /** Reads exactly one value of {@link #type()}. */
  T read(ValueReader reader);

  /**
   * A codec for another Java type with the same form on the wire.
   *
   * @param afterRead makes the new type from this one
   * @param beforeWrite makes this type from the new one
   */
  default <R> Codec<R> map(
      Function<? super T, ? extends R> afterRead, Function<? super R, ? extends T> beforeWrite) {
    return new MappedCodec<>(this, afterRead, beforeWrite);
  }

  /**
   * The entries that a value is written as, in a new map that belongs to the caller. Descriptors
   * are borrowed, not duplicated.
   *
   * @throws ValueException unless the type is {@code a{sv}} and the value fits
   */
  default Map<String, Variant> toMap(T value) {
    return Vardicts.toMap(this, value);
  }

  /**
   * The value that these entries are read as, just as if they came in a message.
   *
   * @throws ValueException unless the type is {@code a{sv}} and the entries fit
   */
  default T fromMap(Map<String, Variant> entries) {
    return Vardicts.fromMap(this, entries);
  }

  /**
   * The codec of a class: a primitive or its box, a string, an array, an enum, a record, one of
   * this package's value classes, or a class with {@link WithCodec}. It is built once and cached.
   *
   * @throws ValueException if the class has no form on the wire, naming the component and the fix
   */
  static <T> Codec<T> of(Class<T> javaType) {
    return Codecs.of(javaType);
  }

  /** The codec of a generic or annotated type. It is built once for each token class. */
  static <T> Codec<T> of(TypeToken<T> javaType) {
    return Codecs.of(javaType);
  }

  /**
   * The codec of a type as it is declared, such as a method's parameter, with its {@link Sig} and
   * {@link WithCodec} annotations. Keep the result: only the plain records inside it are cached.
   */
  static Codec<Object> of(AnnotatedType javaType) {
    return Codecs.of(javaType);
  }

  /**
   * The codec that writes any fitting Java value as the given type. Compare {@code
   * sd_bus_message_append}.
   *
   * <p>It takes any boxed integer that is in range, a {@code String} for {@code s o g}, an enum, an
   * array, {@code ByteBuffer}, {@code Collection} or {@code Map} for an array, an {@code Optional}
   * for a maybe, and a record, {@code List} or {@code Object[]} for a tuple. A {@link Variant}
   * gives the contents of a {@code v}, and elsewhere stands for itself.
   *
   * <p>It reads {@code q} as {@code Integer}, {@code u} and {@code t} as {@code Long}, arrays of
   * numbers and booleans as primitive arrays, dictionaries as a {@code Map}, other arrays and
   * tuples as a {@code List}, and {@code h} as a {@link UnixFd}, or as its {@code Integer} index
   * where no descriptors came with the data.
   */
  static Codec<Object> dynamic(Type type) {
    return DynamicCodec.of(type);
  }
}
