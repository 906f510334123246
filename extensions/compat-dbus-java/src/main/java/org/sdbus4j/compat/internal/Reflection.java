package org.sdbus4j.compat.internal;

import java.lang.invoke.MethodType;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Member;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import org.sdbus4j.gvariant.ValueException;

/** What dbus-java's conventions need to know of users' classes. */
final class Reflection {
  private Reflection() {}

  /** The class of a type; Object for a type variable, which dbus-java sends as a variant. */
  static Class<?> raw(Type type) {
    if (type instanceof ParameterizedType generic) {
      return (Class<?>) generic.getRawType();
    }
    if (type instanceof GenericArrayType array) {
      return Array.newInstance(raw(array.getGenericComponentType()), 0).getClass();
    }
    if (type instanceof WildcardType wildcard) {
      return raw(wildcard.getUpperBounds()[0]);
    }
    return type instanceof Class<?> plain ? plain : Object.class;
  }

  static Type argument(Type type, int index) {
    if (type instanceof WildcardType wildcard) {
      return argument(wildcard.getUpperBounds()[0], index);
    }
    if (type instanceof ParameterizedType generic) {
      return generic.getActualTypeArguments()[index];
    }
    throw new IllegalArgumentException(type.getTypeName() + " is raw; give it its type arguments");
  }

  static Object construct(Constructor<?> constructor, Object... arguments) {
    try {
      return constructor.newInstance(arguments);
    } catch (ReflectiveOperationException e) {
      throw refused(constructor, e);
    }
  }

  static ValueException refused(Member member, ReflectiveOperationException e) {
    Throwable cause = e instanceof InvocationTargetException ? e.getCause() : e;
    return new ValueException(
        member.getDeclaringClass().getSimpleName() + " refused its values", cause);
  }

  static Class<?> boxed(Class<?> type) {
    return MethodType.methodType(type).wrap().returnType();
  }

  static <T extends AccessibleObject & Member> T open(T member) {
    if (!member.trySetAccessible()) {
      throw new IllegalArgumentException(
          member.getDeclaringClass().getName()
              + " is hidden in its module; open its package to org.sdbus4j.compat");
    }
    return member;
  }
}
