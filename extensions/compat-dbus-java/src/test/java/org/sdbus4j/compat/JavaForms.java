package org.sdbus4j.compat;

import static java.util.stream.Collectors.joining;

import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.freedesktop.dbus.Container;
import org.freedesktop.dbus.Tuple;
import org.freedesktop.dbus.types.Variant;

/** What a Java caller can tell about a value that it got. */
final class JavaForms {
  private JavaForms() {}

  /** The value with the class of each of its parts. */
  static String describe(Object value) {
    if (value == null) {
      return "null";
    } else if (value instanceof Variant<?> variant) {
      return "<" + variant.getSig() + " " + describe(variant.getValue()) + ">";
    } else if (value instanceof Type type) {
      return type instanceof ParameterizedType generic
          ? generic.getRawType() + describe(generic.getActualTypeArguments())
          : type.getTypeName();
    }
    Stream<?> parts = partsOf(value);
    return value.getClass().getSimpleName()
        + (parts == null
            ? ":" + value
            : parts.map(JavaForms::describe).collect(joining(", ", "[", "]")));
  }

  /** False if the caller would get a ClassCastException on using the value. */
  static boolean isA(Type type, Object value) {
    if (type instanceof WildcardType wildcard) {
      return isA(wildcard.getUpperBounds()[0], value);
    } else if (type instanceof GenericArrayType array) {
      return value instanceof Object[] elements
          && Arrays.stream(elements).allMatch(each -> isA(array.getGenericComponentType(), each));
    } else if (type instanceof ParameterizedType generic) {
      Type[] arguments = generic.getActualTypeArguments();
      if (!isA(generic.getRawType(), value)) {
        return false;
      } else if (value instanceof Collection<?> elements) {
        return elements.stream().allMatch(each -> isA(arguments[0], each));
      } else if (value instanceof Map<?, ?> map) {
        return map.entrySet().stream()
            .allMatch(e -> isA(arguments[0], e.getKey()) && isA(arguments[1], e.getValue()));
      }
      return !(value instanceof Tuple tuple)
          || IntStream.range(0, arguments.length)
              .allMatch(i -> isA(arguments[i], tuple.getParameters()[i]));
    }
    return !(type instanceof Class<?> plain)
        || MethodType.methodType(plain).wrap().returnType().isInstance(value);
  }

  private static Stream<?> partsOf(Object value) {
    if (value instanceof Container container) {
      return Arrays.stream(container.getParameters());
    } else if (value instanceof Shop.Box box) {
      return Arrays.stream(box.serialize());
    } else if (value instanceof Collection<?> collection) {
      return collection.stream();
    } else if (value instanceof Map<?, ?> map) {
      return map.entrySet().stream().flatMap(e -> Stream.of(e.getKey(), e.getValue()));
    }
    return value.getClass().isArray()
        ? IntStream.range(0, Array.getLength(value)).mapToObj(i -> Array.get(value, i))
        : null;
  }
}
