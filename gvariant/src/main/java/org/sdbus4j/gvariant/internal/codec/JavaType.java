package org.sdbus4j.gvariant.internal.codec;

import java.lang.reflect.AnnotatedArrayType;
import java.lang.reflect.AnnotatedParameterizedType;
import java.lang.reflect.AnnotatedType;
import java.lang.reflect.AnnotatedWildcardType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.TypeVariable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.WithCodec;

/**
 * One use of a Java type, with its type variables replaced. What is unknown is {@code Object}.
 *
 * @param arguments the type arguments, or an array's component
 * @param sig the use's {@link Sig}
 * @param codec the use's {@link WithCodec}
 */
record JavaType(
    Class<?> raw, List<JavaType> arguments, @Nullable String sig, @Nullable Class<?> codec) {

  static JavaType of(Class<?> raw) {
    List<JavaType> arguments =
        raw.isArray()
            ? List.of(of(raw.getComponentType()))
            : raw.getTypeParameters().length == 0
                ? List.of()
                : Collections.nCopies(raw.getTypeParameters().length, of(Object.class));
    return new JavaType(raw, arguments, null, null);
  }

  static JavaType of(AnnotatedType use, Map<TypeVariable<?>, JavaType> variables) {
    JavaType type = unannotated(use, variables);
    Sig sig = use.getAnnotation(Sig.class);
    WithCodec codec = use.getAnnotation(WithCodec.class);
    return type.annotated(
        sig == null ? type.sig : sig.value(), codec == null ? type.codec : codec.value());
  }

  private static JavaType unannotated(AnnotatedType use, Map<TypeVariable<?>, JavaType> variables) {
    if (use instanceof AnnotatedArrayType array) {
      JavaType component = of(array.getAnnotatedGenericComponentType(), variables);
      return new JavaType(component.raw.arrayType(), List.of(component), null, null);
    }
    if (use instanceof AnnotatedParameterizedType generic) {
      List<JavaType> arguments = new ArrayList<>();
      for (AnnotatedType argument : generic.getAnnotatedActualTypeArguments()) {
        arguments.add(of(argument, variables));
      }
      Class<?> raw = (Class<?>) ((ParameterizedType) use.getType()).getRawType();
      return new JavaType(raw, arguments, null, null);
    }
    if (use instanceof AnnotatedWildcardType wildcard) {
      return of(wildcard.getAnnotatedUpperBounds()[0], variables);
    }
    return use.getType() instanceof Class<?> raw
        ? of(raw)
        : variables.getOrDefault(use.getType(), of(Object.class));
  }

  JavaType annotated(@Nullable String newSig, @Nullable Class<?> newCodec) {
    return new JavaType(raw, arguments, newSig, newCodec);
  }

  JavaType argument(int index) {
    return arguments.get(index);
  }

  /** How many class names it takes to write this type. */
  int size() {
    int size = 1;
    for (JavaType argument : arguments) {
      size += argument.size();
    }
    return size;
  }

  /** The type of a component of this record. */
  JavaType typeOf(RecordComponent component) {
    Map<TypeVariable<?>, JavaType> variables = new HashMap<>();
    TypeVariable<?>[] parameters = raw.getTypeParameters();
    for (int i = 0; i < parameters.length; i++) {
      variables.put(parameters[i], arguments.get(i));
    }
    try {
      return of(KotlinClass.typeOf(component), variables);
    } catch (ValueException e) {
      throw Mismatch.atComponent(raw, component.getName(), e);
    }
  }

  /** What is left of an array without its dimensions: where Java puts a leading annotation. */
  JavaType innermost() {
    return raw.isArray() ? argument(0).innermost() : this;
  }

  /** This array with another innermost type. */
  JavaType withInnermost(JavaType innermost) {
    return raw.isArray()
        ? new JavaType(raw, List.of(argument(0).withInnermost(innermost)), sig, codec)
        : innermost;
  }
}
