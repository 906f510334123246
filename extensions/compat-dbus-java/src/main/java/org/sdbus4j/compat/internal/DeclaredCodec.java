package org.sdbus4j.compat.internal;

import static java.util.Map.entry;

import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.GenericArrayType;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.freedesktop.dbus.DBusPath;
import org.freedesktop.dbus.FileDescriptor;
import org.freedesktop.dbus.Struct;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.types.UInt16;
import org.freedesktop.dbus.types.UInt32;
import org.freedesktop.dbus.types.UInt64;
import org.freedesktop.dbus.types.Variant;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;

/** The codec of a Java type as dbus-java maps it. */
record DeclaredCodec(Type type, Function<ValueReader, Object> reading) implements Codec<Object> {
  /** The classes whose values are read just as they are inside a variant. */
  private static final Map<Class<?>, String> NATURAL =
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
          entry(String.class, "s"),
          entry(CharSequence.class, "s"),
          entry(DBusPath.class, "o"),
          entry(java.lang.reflect.Type[].class, "g"),
          entry(FileDescriptor.class, "h"),
          entry(Variant.class, "v"));

  @Override
  public void write(ValueWriter writer, Object value) {
    ValueWriting.write(writer, value);
  }

  @Override
  public Object read(ValueReader reader) {
    if (!reader.nextType().equals(type)) {
      throw new ValueException("expected " + type + ", found " + reader.nextType());
    }
    return reading.apply(reader);
  }

  static DeclaredCodec of(java.lang.reflect.Type declared) {
    return of(declared, List.of());
  }

  private static DeclaredCodec of(java.lang.reflect.Type declared, List<Class<?>> within) {
    Class<?> raw = Reflection.boxed(Reflection.raw(declared));
    String natural = NATURAL.get(raw);
    if (natural != null) {
      return new DeclaredCodec(Type.of(natural), NaturalValues::read);
    } else if (raw == Object.class) {
      return new DeclaredCodec(
          Type.of("v"), reader -> NaturalValues.readVariant(reader).getValue());
    } else if (raw == Float.class) {
      return new DeclaredCodec(Type.of("d"), reader -> (float) reader.readDouble());
    } else if (raw == byte[].class) {
      return new DeclaredCodec(Type.of("ay"), ValueReader::readBytes);
    } else if (raw.isEnum()) {
      return new DeclaredCodec(Type.of("s"), reader -> constant(raw, reader.readString()));
    } else if (DBusInterface.class.isAssignableFrom(raw)) {
      return new DeclaredCodec(
          Type.of("o"), reader -> PeerScope.resolve(raw, reader.readObjectPath().toString()));
    } else if (Struct.class.isAssignableFrom(raw)) {
      return struct(declared, within);
    } else if (raw == Map.class) {
      DeclaredCodec key = of(Reflection.argument(declared, 0), within);
      DeclaredCodec value = of(Reflection.argument(declared, 1), within);
      return new DeclaredCodec(
          Type.array(Type.entry(key.type, value.type)),
          reader -> NaturalValues.readMap(reader, key.reading, value.reading));
    }
    return sequence(declared, raw, within);
  }

  private static DeclaredCodec sequence(
      java.lang.reflect.Type declared, Class<?> raw, List<Class<?>> within) {
    Function<List<Object>, Object> finish;
    java.lang.reflect.Type elementType;
    if (raw.isArray()) {
      elementType =
          declared instanceof GenericArrayType array
              ? array.getGenericComponentType()
              : raw.getComponentType();
      finish = list -> toArray(list, raw.getComponentType());
    } else if (raw == Set.class
        || (raw.isAssignableFrom(ArrayList.class) && Iterable.class.isAssignableFrom(raw))) {
      elementType = Reflection.argument(declared, 0);
      finish = raw == Set.class ? LinkedHashSet::new : list -> list;
    } else {
      throw new IllegalArgumentException(
          declared.getTypeName() + " has no D-Bus type here; use a Struct, a List or a Map");
    }
    DeclaredCodec element = of(elementType, within);
    return new DeclaredCodec(
        Type.array(element.type),
        reader -> finish.apply(NaturalValues.readList(reader, element.reading)));
  }

  private static DeclaredCodec struct(java.lang.reflect.Type declared, List<Class<?>> within) {
    Class<?> raw = Reflection.raw(declared);
    if (within.contains(raw)) {
      throw new IllegalArgumentException(raw.getSimpleName() + " contains itself; use a Variant");
    }
    List<Class<?>> path = new ArrayList<>(within);
    path.add(raw);
    List<java.lang.reflect.Type> types = Reflection.memberTypes(declared);
    List<DeclaredCodec> members = types.stream().map(member -> of(member, path)).toList();
    Constructor<?> constructor = Reflection.constructor(raw, types);
    return new DeclaredCodec(
        Type.tuple(members.stream().map(DeclaredCodec::type).toList()),
        reader -> {
          reader.enterTuple();
          Object[] values = readEach(members, reader);
          reader.exitContainer();
          return Reflection.construct(constructor, values);
        });
  }

  static Object[] readEach(List<DeclaredCodec> codecs, ValueReader reader) {
    Object[] values = new Object[codecs.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = codecs.get(i).read(reader);
    }
    return values;
  }

  private static Object toArray(List<Object> elements, Class<?> component) {
    Object array = Array.newInstance(component, elements.size());
    for (int i = 0; i < elements.size(); i++) {
      Array.set(array, i, elements.get(i));
    }
    return array;
  }

  private static Object constant(Class<?> type, String name) {
    for (Object constant : type.getEnumConstants()) {
      if (((Enum<?>) constant).name().equals(name)) {
        return constant;
      }
    }
    throw new ValueException(type.getSimpleName() + " has no constant " + name);
  }
}
