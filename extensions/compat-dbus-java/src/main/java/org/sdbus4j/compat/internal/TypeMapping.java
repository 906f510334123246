package org.sdbus4j.compat.internal;

import static java.util.Map.entry;

import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.freedesktop.dbus.Container;
import org.freedesktop.dbus.DBusPath;
import org.freedesktop.dbus.FileDescriptor;
import org.freedesktop.dbus.Marshalling;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.types.UInt16;
import org.freedesktop.dbus.types.UInt32;
import org.freedesktop.dbus.types.UInt64;
import org.freedesktop.dbus.types.Variant;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;

/**
 * Finds the codec of a declared Java type.
 *
 * @param object the codec of {@code Object} and of {@code ?}
 * @param depth within how many structs the type is
 */
record TypeMapping(DeclaredCodec object, int depth) {
  /** A type variable, which stands for the content of a variant. */
  static final DeclaredCodec UNWRAPPED = anything(NaturalValues::readUnwrapped);

  /** Where a raw type names no type at all. */
  static final DeclaredCodec AS_SENT = anything(NaturalValues::readAsSent);

  /** For results and signals, where an {@code Object} gets a variant as a Variant. */
  static final TypeMapping CLIENT = new TypeMapping(anything(NaturalValues::readAsObject), 0);

  /**
   * For parameters of methods. dbus-java refuses {@code Object} there; we take it as a variable.
   */
  static final TypeMapping SERVICE = new TypeMapping(UNWRAPPED, 0);

  private static final int MAX_STRUCT_DEPTH = 32;
  private static final String NUMBERS = "ynqiuxtd";

  /** The wire types that these classes and their subclasses read. They write the first. */
  private static final Map<Class<?>, String> SIMPLE =
      Map.ofEntries(
          entry(Boolean.class, "b"),
          entry(Byte.class, "y"),
          entry(Short.class, "n"),
          entry(UInt16.class, "q"),
          entry(Integer.class, "i"),
          entry(UInt32.class, "u"),
          entry(Long.class, "x"),
          entry(UInt64.class, "t"),
          entry(Double.class, "d"),
          entry(CharSequence.class, "sg"),
          entry(DBusPath.class, "o"),
          entry(FileDescriptor.class, "h"),
          entry(Variant.class, "v"));

  /** What reflection widens to each primitive type, in a constructor's parameter or an array. */
  private static final Map<Class<?>, String> WIDENED =
      Map.of(short.class, "ny", int.class, "iny", long.class, "xiny", double.class, "dxiny");

  /**
   * @throws IllegalArgumentException if the type has no D-Bus type
   */
  @SuppressWarnings("removal") // Published interfaces still have dbus-java's ObjectPath.
  DeclaredCodec codec(java.lang.reflect.Type declared) {
    if (declared instanceof WildcardType wildcard) {
      return codec(wildcard.getUpperBounds()[0]);
    }
    Class<?> raw = Reflection.boxed(Reflection.raw(declared));
    if (declared instanceof TypeVariable<?>) {
      return UNWRAPPED;
    } else if (raw == Object.class) {
      return object;
    } else if (raw == Number.class) {
      return basic("v" + NUMBERS, reader -> checked(raw, NaturalValues.readUnwrapped(reader)));
    } else if (raw == Float.class) {
      return basic(
          "d" + NUMBERS, reader -> ((Number) NaturalValues.readAsSent(reader)).floatValue());
    } else if (raw == java.lang.reflect.Type[].class) {
      return basic("gs", reader -> javaTypes(text(reader)));
    } else if (raw == org.freedesktop.dbus.ObjectPath.class) {
      return basic("o", reader -> new org.freedesktop.dbus.ObjectPath(null, text(reader)));
    } else if (raw.isEnum()) {
      return basic("sg", reader -> constant(raw, text(reader)));
    } else if (DBusInterface.class.isAssignableFrom(raw)) {
      return basic("o", reader -> PeerScope.resolve(raw, text(reader)));
    } else if (Container.class.isAssignableFrom(raw)) {
      return struct(declared);
    } else if (raw.isArray()) {
      return array(declared, raw.getComponentType());
    } else if (Map.class.isAssignableFrom(raw) && raw.getTypeParameters().length == 2) {
      return map(declared, raw);
    } else if ((raw == Iterable.class || Collection.class.isAssignableFrom(raw))
        && raw.getTypeParameters().length == 1) {
      return collection(declared, raw);
    }
    for (Map.Entry<Class<?>, String> simple : SIMPLE.entrySet()) {
      if (simple.getKey().isAssignableFrom(raw)) {
        return basic(simple.getValue(), reader -> checked(raw, NaturalValues.readAsSent(reader)));
      }
    }
    throw new IllegalArgumentException(
        declared.getTypeName() + " has no D-Bus type here; use a Struct, a List or a Map");
  }

  /** The codec of a value that reflection stores, and so may widen. */
  DeclaredCodec stored(java.lang.reflect.Type declared) {
    String codes = WIDENED.get(Reflection.raw(declared));
    return codes == null ? codec(declared) : basic(codes, NaturalValues::readAsSent);
  }

  /** The mapping for the members of a Struct or a Tuple. */
  TypeMapping inside(Class<?> container) {
    // Not by the class, since a generic one may be its own type argument.
    if (depth > MAX_STRUCT_DEPTH) {
      throw new IllegalArgumentException(
          container.getSimpleName() + " contains itself, or is nested too deeply; use a Variant");
    }
    return new TypeMapping(object, depth + 1);
  }

  /** A Struct, or a Tuple in a place that has room for one value only. */
  private DeclaredCodec struct(java.lang.reflect.Type declared) {
    TypeMapping inner = inside(Reflection.raw(declared));
    ContainerClass struct =
        new ContainerClass(declared, member -> ArgumentGroup.single(inner.stored(member)));
    return new DeclaredCodec(
        Type.tuple(struct.types()),
        wire -> wire.code() == '(' && struct.reads(wire.members()),
        reader -> {
          List<Type> sent = reader.nextType().members();
          reader.enterTuple();
          Object value = struct.read(reader, sent);
          reader.exitContainer();
          return value;
        });
  }

  private DeclaredCodec array(java.lang.reflect.Type declared, Class<?> component) {
    DeclaredCodec array =
        sequence(
            stored(
                declared instanceof GenericArrayType generic
                    ? generic.getGenericComponentType()
                    : component),
            elements -> {
              Object values = Array.newInstance(component, elements.size());
              for (int i = 0; i < elements.size(); i++) {
                Array.set(values, i, elements.get(i));
              }
              return values;
            });
    return component != byte.class
        ? array
        : new DeclaredCodec(
            array.type(),
            array.alsoReads(),
            reader -> reader.nextType().code() == 'a' ? reader.readBytes() : array.read(reader));
  }

  private DeclaredCodec collection(java.lang.reflect.Type declared, Class<?> raw) {
    DeclaredCodec element =
        declared instanceof Class<?> ? AS_SENT : codec(Reflection.argument(declared, 0));
    if (raw.isAssignableFrom(ArrayList.class)) {
      return sequence(element, elements -> elements);
    }
    Supplier<Collection<Object>> empty =
        raw.isAssignableFrom(LinkedHashSet.class) ? LinkedHashSet::new : () -> newEmpty(raw);
    return sequence(
        element,
        elements -> {
          Collection<Object> collection = empty.get();
          collection.addAll(elements);
          return collection;
        });
  }

  /** Also reads the members of a struct, as in {@code List<Object[]>} for {@code a(si)}. */
  private static DeclaredCodec sequence(
      DeclaredCodec element, Function<List<Object>, Object> finish) {
    Function<ValueReader, Object> member =
        element.equals(UNWRAPPED) ? NaturalValues::readAsObject : element.reading();
    return new DeclaredCodec(
        Type.array(element.type()),
        wire ->
            wire.code() == '('
                ? wire.members().stream().allMatch(element::reads)
                : wire.code() == 'a' && !NaturalValues.isMap(wire) && element.reads(wire.element()),
        reader -> {
          boolean struct = reader.nextType().code() == '(';
          return finish.apply(NaturalValues.readList(reader, struct ? member : element.reading()));
        });
  }

  private DeclaredCodec map(java.lang.reflect.Type declared, Class<?> raw) {
    boolean isRaw = declared instanceof Class<?>;
    DeclaredCodec key = isRaw ? UNWRAPPED : codec(Reflection.argument(declared, 0));
    DeclaredCodec value = isRaw ? UNWRAPPED : codec(Reflection.argument(declared, 1));
    Supplier<Map<Object, Object>> empty =
        raw.isAssignableFrom(LinkedHashMap.class) ? LinkedHashMap::new : () -> newEmpty(raw);
    // A key cannot be a variant, so keys of no declared type are written as strings.
    Type string = Type.of("s");
    Type keyType = key.reads(string) && key.type().code() == 'v' ? string : key.type();
    return new DeclaredCodec(
        Type.array(Type.entry(keyType, value.type())),
        wire ->
            NaturalValues.isMap(wire)
                && key.reads(wire.element().members().get(0))
                && value.reads(wire.element().members().get(1)),
        reader -> NaturalValues.readMap(reader, empty.get(), key.reading(), value.reading()));
  }

  private static DeclaredCodec anything(Function<ValueReader, Object> reading) {
    return new DeclaredCodec(Type.of("v"), wire -> true, reading);
  }

  private static DeclaredCodec basic(String codes, Function<ValueReader, Object> reading) {
    Predicate<Type> listed = wire -> codes.indexOf(wire.code()) >= 0;
    return new DeclaredCodec(Type.of(codes.substring(0, 1)), listed, reading);
  }

  private static String text(ValueReader reader) {
    return NaturalValues.readAsSent(reader).toString();
  }

  private static Object checked(Class<?> type, Object value) {
    if (!type.isInstance(value)) {
      throw new ValueException(
          "a " + value.getClass().getSimpleName() + " arrived, which is no " + type.getName());
    }
    return value;
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // Empty, so of any element type.
  private static <T> T newEmpty(Class<?> type) {
    try {
      Constructor<?> constructor = type.getConstructor();
      return (T) Reflection.construct(constructor);
    } catch (NoSuchMethodException e) {
      throw new ValueException(
          type.getName() + " has no public constructor without parameters; use List or Map", e);
    }
  }

  /** A constant is written by toString(), which need not give its name. */
  private static Object constant(Class<?> type, String text) {
    Object printed = null;
    for (Object constant : type.getEnumConstants()) {
      if (((Enum<?>) constant).name().equals(text)) {
        return constant;
      } else if (printed == null && text.equals(constant.toString())) {
        printed = constant;
      }
    }
    if (printed == null) {
      throw new ValueException(type.getSimpleName() + " has no constant " + text);
    }
    return printed;
  }

  private static java.lang.reflect.Type[] javaTypes(String signature) {
    List<java.lang.reflect.Type> types = new ArrayList<>();
    try {
      Marshalling.getJavaType(signature, types, -1);
    } catch (DBusException e) {
      throw new ValueException("dbus-java has no types for '" + signature + "'", e);
    }
    return types.toArray(new java.lang.reflect.Type[0]);
  }
}
