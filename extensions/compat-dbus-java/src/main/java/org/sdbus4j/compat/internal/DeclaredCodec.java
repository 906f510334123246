package org.sdbus4j.compat.internal;

import java.util.function.Function;
import java.util.function.Predicate;
import org.freedesktop.dbus.types.Variant;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;

/**
 * The codec of a Java type as dbus-java maps it.
 *
 * <p>dbus-java does not check the signature of what it receives, so interfaces in use rely on
 * reading more types than they write.
 *
 * @param type what is written and introspected
 * @param alsoReads the other wire types whose values the Java type can hold
 */
record DeclaredCodec(Type type, Predicate<Type> alsoReads, Function<ValueReader, Object> reading)
    implements Codec<Object> {

  /**
   * The codec of a bound property.
   *
   * @param value the type in the getter or setter
   * @param annotated the type that the annotation gives in a TypeRef, or else the same again
   */
  static DeclaredCodec ofProperty(
      java.lang.reflect.Type value, java.lang.reflect.Type annotated, boolean setter) {
    if (annotated == Object.class && !setter) {
      // The variant is that of Get, and dbus-java leaves what is inside it as it is.
      return new DeclaredCodec(
          Type.of("v"),
          wire -> false,
          reader -> ((Variant<?>) NaturalValues.readAsSent(reader)).getValue());
    }
    TypeMapping mapping = setter ? TypeMapping.SERVICE : TypeMapping.CLIENT;
    DeclaredCodec sent = mapping.codec(annotated);
    if (Reflection.raw(value).isAssignableFrom(Reflection.raw(annotated))) {
      return sent;
    }
    DeclaredCodec held = mapping.codec(value);
    return held.reads(sent.type) ? new DeclaredCodec(sent.type, held::reads, held.reading) : held;
  }

  boolean reads(Type wire) {
    return type.equals(wire) || alsoReads.test(wire);
  }

  @Override
  public void write(ValueWriter writer, Object value) {
    ValueWriting.write(writer, value);
  }

  @Override
  public Object read(ValueReader reader) {
    if (!reads(reader.nextType())) {
      throw new ValueException("expected " + type + ", found " + reader.nextType());
    }
    return reading.apply(reader);
  }
}
