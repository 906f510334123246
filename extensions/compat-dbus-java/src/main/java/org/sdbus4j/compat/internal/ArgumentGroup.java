package org.sdbus4j.compat.internal;

import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.freedesktop.dbus.Tuple;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.interfaces.DBusSerializable;
import org.sdbus4j.gvariant.ValueException;

/**
 * The arguments that one Java value stands for: several for a Tuple or a DBusSerializable, and
 * otherwise one.
 */
record ArgumentGroup(
    List<DeclaredCodec> codecs, Function<Object, Object[]> split, Function<Object[], Object> join) {

  static ArgumentGroup of(Type declared) {
    Class<?> raw = Reflection.raw(declared);
    if (Tuple.class.isAssignableFrom(raw)) {
      List<Type> members = Reflection.memberTypes(declared);
      Constructor<?> constructor = Reflection.constructor(raw, members);
      return new ArgumentGroup(
          codecsOf(members),
          tuple -> ((Tuple) tuple).getParameters(),
          values -> Reflection.construct(constructor, values));
    }
    if (DBusSerializable.class.isAssignableFrom(raw)) {
      Method deserialize = deserializeOf(raw);
      Constructor<?> constructor = Reflection.constructor(raw, List.of());
      return new ArgumentGroup(
          codecsOf(List.of(deserialize.getGenericParameterTypes())),
          ArgumentGroup::serialize,
          values -> deserialize(Reflection.construct(constructor), deserialize, values));
    }
    return new ArgumentGroup(
        codecsOf(List.of(declared)), value -> new Object[] {value}, values -> values[0]);
  }

  private static List<DeclaredCodec> codecsOf(List<Type> types) {
    return types.stream().map(DeclaredCodec::of).toList();
  }

  private static Method deserializeOf(Class<?> type) {
    return Arrays.stream(type.getDeclaredMethods())
        .filter(method -> method.getName().equals("deserialize"))
        .findFirst()
        .map(Reflection::open)
        .orElseThrow(
            () ->
                new IllegalArgumentException(type.getSimpleName() + " needs a deserialize method"));
  }

  private static Object[] serialize(Object value) {
    try {
      return ((DBusSerializable) value).serialize();
    } catch (DBusException e) {
      throw new ValueException(String.valueOf(e.getMessage()), e);
    }
  }

  private static Object deserialize(Object blank, Method deserialize, Object[] values) {
    try {
      deserialize.invoke(blank, values);
      return blank;
    } catch (ReflectiveOperationException e) {
      throw Reflection.refused(deserialize, e);
    }
  }
}
