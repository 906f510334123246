package org.sdbus4j.internal.typed;

import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedParameterizedType;
import java.lang.reflect.AnnotatedType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.TypeVariable;
import java.util.LinkedHashMap;
import java.util.Map;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.internal.codec.Codecs;
import org.sdbus4j.gvariant.internal.codec.KotlinClass;

/** What an interface gives for the type variables of those that it extends. */
final class TypeArguments {
  /** An argument refers only to variables that come before its own. */
  private final Map<TypeVariable<?>, AnnotatedType> given = new LinkedHashMap<>();

  TypeArguments(Class<?> type) {
    collect(type);
  }

  /** The class of a use, or {@code Object} if it has none. */
  static Class<?> rawClass(AnnotatedType use) {
    return use.getType() instanceof ParameterizedType generic
        ? (Class<?>) generic.getRawType()
        : use.getType() instanceof Class<?> plain ? plain : Object.class;
  }

  /** What was given for a use that is a variable; any other use as it is. */
  AnnotatedType resolve(AnnotatedType use) {
    AnnotatedType argument = given.get(use.getType());
    return argument == null ? use : resolve(argument);
  }

  /** Whether a use, or what was given for it, has the annotation. */
  boolean has(AnnotatedType use, Class<? extends Annotation> annotation) {
    AnnotatedType argument = given.get(use.getType());
    return use.isAnnotationPresent(annotation) || (argument != null && has(argument, annotation));
  }

  Codec<Object> codec(AnnotatedType use, boolean parameter) {
    try {
      return Codecs.of(use, given, parameter);
    } catch (ValueException e) {
      requireKnown(use);
      throw e;
    }
  }

  private void requireKnown(AnnotatedType use) {
    AnnotatedType resolved = resolve(use);
    if (resolved.getType() instanceof TypeVariable<?> unknown) {
      throw new IllegalArgumentException(
          "the type variable "
              + unknown
              + " has no wire type; name a type, or use an interface that extends this one with a"
              + " type argument");
    }
    if (resolved instanceof AnnotatedParameterizedType generic) {
      for (AnnotatedType argument : generic.getAnnotatedActualTypeArguments()) {
        requireKnown(argument);
      }
    }
  }

  private void collect(Class<?> type) {
    KotlinClass.checkSupertypes(type);
    for (AnnotatedType parent : type.getAnnotatedInterfaces()) {
      Class<?> raw = rawClass(parent);
      if (parent instanceof AnnotatedParameterizedType generic) {
        AnnotatedType[] arguments = generic.getAnnotatedActualTypeArguments();
        for (int i = 0; i < arguments.length; i++) {
          given.putIfAbsent(raw.getTypeParameters()[i], arguments[i]);
        }
      }
      collect(raw);
    }
  }
}
