package org.sdbus4j.gvariant.internal.codec;

import java.lang.annotation.Annotation;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.WireName;
import org.sdbus4j.gvariant.WireNumber;
import org.sdbus4j.gvariant.WireUnknown;
import org.sdbus4j.gvariant.internal.Excerpt;

/**
 * Carries an enum as its names or its numbers.
 *
 * @param labels the name or number of each constant, by ordinal; null if it has none
 * @param unknown the constant for all other labels
 */
record EnumCodec(
    Class<?> javaType,
    Codec<Object> wire,
    List<@Nullable Object> labels,
    Map<Object, Object> constants,
    @Nullable Object unknown)
    implements Codec<Object> {

  /** The codec of an enum as the required type, or else as the one that it declares. */
  static EnumCodec of(Class<?> javaType, @Nullable Type required) {
    Map<String, Field> fields = new HashMap<>();
    boolean numbered = false;
    for (Field field : javaType.getDeclaredFields()) {
      fields.put(field.getName(), field);
      numbered |= field.isAnnotationPresent(WireNumber.class);
    }
    Type type = required != null ? required : declaredType(javaType, numbered);
    Codec<Object> wire = LeafCodec.of(type.code() == 's' ? String.class : long.class, type);
    if (wire == null) {
      throw new ValueException(
          javaType.getSimpleName() + " cannot be " + type + "; an enum is s or an integer type");
    }
    Map<Object, Object> constants = new LinkedHashMap<>();
    List<@Nullable Object> labels = new ArrayList<>();
    Object unknown = null;
    for (Object each : javaType.getEnumConstants()) {
      Enum<?> constant = (Enum<?>) each;
      Field field = Objects.requireNonNull(fields.get(constant.name()));
      try {
        if (field.isAnnotationPresent(WireUnknown.class)) {
          if (unknown != null) {
            throw new ValueException(unknown + " has @WireUnknown too; keep one");
          }
          unknown = constant;
          if (!field.isAnnotationPresent(labelAnnotation(wire))) {
            labels.add(null);
            continue;
          }
        }
        Object label =
            wire instanceof IntegerCodec integers
                ? (Object) integers.toWire(numberOf(constant, field, numbered))
                : Members.wireName(field.getAnnotation(WireName.class), constant.name());
        labels.add(label);
        Object twin = constants.put(label, constant);
        if (twin != null) {
          throw new ValueException(label + " already stands for " + twin + "; give each its own");
        }
      } catch (ValueException e) {
        throw Mismatch.atComponent(javaType, constant.name(), e);
      }
    }
    return new EnumCodec(javaType, wire, labels, constants, unknown);
  }

  private static Class<? extends Annotation> labelAnnotation(Codec<Object> wire) {
    return wire instanceof IntegerCodec ? WireNumber.class : WireName.class;
  }

  private static Type declaredType(Class<?> javaType, boolean numbered) {
    Sig declared = javaType.getAnnotation(Sig.class);
    if (declared == null && numbered) {
      throw new ValueException(
          javaType.getSimpleName()
              + " has numbers but no type for them; add one, as in @Sig(\"u\")");
    }
    return Type.of(declared == null ? "s" : declared.value());
  }

  @SuppressWarnings("EnumOrdinal") // The documented default.
  private static long numberOf(Enum<?> constant, Field field, boolean numbered) {
    WireNumber number = field.getAnnotation(WireNumber.class);
    if (number == null && numbered) {
      throw new ValueException("other constants have a @WireNumber; give this one its own too");
    }
    return number == null ? constant.ordinal() : number.value();
  }

  @Override
  public Type type() {
    return wire.type();
  }

  @Override
  @SuppressWarnings("EnumOrdinal") // Only an index into a table made from the same class.
  public void write(ValueWriter writer, Object value) {
    Enum<?> constant = (Enum<?>) value;
    Object label = labels.get(constant.ordinal());
    if (label == null) {
      throw new ValueException(
          javaType.getSimpleName()
              + "."
              + constant.name()
              + " stands for unknown values and has none to send; send another constant, or give it a @"
              + labelAnnotation(wire).getSimpleName());
    }
    wire.write(writer, label);
  }

  @Override
  public Object read(ValueReader reader) {
    Object label = wire.read(reader);
    Object constant = constants.getOrDefault(label, unknown);
    if (constant == null) {
      throw Mismatch.of(
          "one of " + constants.keySet() + " for " + javaType.getSimpleName(),
          Excerpt.of(label) + "; to read other values too, mark a constant with @WireUnknown");
    }
    return constant;
  }
}
