package org.sdbus4j.compat.internal;

import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import org.freedesktop.dbus.Tuple;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.interfaces.DBusSerializable;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.internal.typed.BodyCodec;

/**
 * The arguments that one Java value stands for: several for a Tuple or a DBusSerializable, and
 * otherwise one.
 *
 * @param join reads the value from arguments of the given types
 */
record ArgumentGroup(
    List<Type> types,
    Predicate<List<Type>> alsoReads,
    Function<Object, List<Object>> split,
    BiFunction<ValueReader, List<Type>, Object> join) {

  static ArgumentGroup of(java.lang.reflect.Type declared, TypeMapping mapping) {
    Class<?> raw = Reflection.raw(declared);
    if (Tuple.class.isAssignableFrom(raw)) {
      // A generic tuple may hold another of its class, and its type arguments end the nesting.
      TypeMapping inner = declared == raw ? mapping.inside(raw) : mapping;
      ContainerClass tuple = new ContainerClass(declared, member -> of(member, inner));
      return new ArgumentGroup(
          tuple.types(),
          tuple::reads,
          value -> splitEach(tuple.fields(), ((Tuple) value).getParameters()),
          tuple::read);
    }
    if (DBusSerializable.class.isAssignableFrom(raw)) {
      Method deserialize = deserializeOf(raw);
      List<ArgumentGroup> parts =
          Arrays.stream(deserialize.getGenericParameterTypes())
              .map(part -> single(mapping.stored(part)))
              .toList();
      return new ArgumentGroup(
          typesOf(parts),
          sent -> readsEach(parts, sent),
          value -> splitEach(parts, serialize(value)),
          (reader, sent) -> deserialize(deserialize, readEach(parts, reader, sent)));
    }
    return single(mapping.codec(declared));
  }

  static ArgumentGroup single(DeclaredCodec codec) {
    return new ArgumentGroup(
        List.of(codec.type()),
        sent -> sent.size() == 1 && codec.reads(sent.get(0)),
        Collections::singletonList,
        (reader, sent) -> codec.reading().apply(reader));
  }

  boolean reads(List<Type> sent) {
    return types.equals(sent) || alsoReads.test(sent);
  }

  static List<Type> typesOf(List<ArgumentGroup> groups) {
    return groups.stream().flatMap(group -> group.types.stream()).toList();
  }

  static boolean readsEach(List<ArgumentGroup> groups, List<Type> sent) {
    int next = 0;
    for (ArgumentGroup group : groups) {
      int end = next + group.types.size();
      if (end > sent.size() || !group.reads(sent.subList(next, end))) {
        return false;
      }
      next = end;
    }
    return next == sent.size();
  }

  static Object[] readEach(List<ArgumentGroup> groups, ValueReader reader, List<Type> sent) {
    Object[] values = new Object[groups.size()];
    int next = 0;
    for (int i = 0; i < values.length; i++) {
      int end = next + groups.get(i).types.size();
      values[i] = groups.get(i).join.apply(reader, sent.subList(next, end));
      next = end;
    }
    return values;
  }

  private static List<Object> splitEach(List<ArgumentGroup> groups, Object[] values) {
    if (values.length < groups.size()) {
      throw new ValueException("expected " + groups.size() + " values, found " + values.length);
    }
    List<Object> arguments = new ArrayList<>();
    for (int i = 0; i < groups.size(); i++) {
      arguments.addAll(groups.get(i).split.apply(BodyCodec.present(values[i])));
    }
    return arguments;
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

  private static Object deserialize(Method deserialize, Object[] values) {
    Class<?> type = deserialize.getDeclaringClass();
    try {
      Constructor<?> constructor = Reflection.open(type.getDeclaredConstructor());
      Object blank = Reflection.construct(constructor);
      deserialize.invoke(blank, values);
      return blank;
    } catch (NoSuchMethodException e) {
      throw new ValueException(type.getSimpleName() + " needs a constructor without parameters", e);
    } catch (ReflectiveOperationException e) {
      throw Reflection.refused(deserialize, e);
    }
  }
}
