package org.sdbus4j.internal.typed;

import java.lang.reflect.AnnotatedType;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.WithCodec;
import org.sdbus4j.gvariant.internal.codec.KotlinClass;

/** Refuses the methods of a Kotlin interface that would mean something else on the bus. */
final class KotlinMethods {
  private KotlinMethods() {}

  static void check(KotlinClass owner, Method method) {
    if (!Declarations.isMarkedRemote(method) && hasBodyElsewhere(method)) {
      throw new IllegalArgumentException(
          "its body is in DefaultImpls, so it would become a D-Bus method; compile with"
              + " -jvm-default=enable, or before Kotlin 2.2 with -Xjvm-default=all");
    }
    int last = method.getParameterCount() - 1;
    if (last >= 0
        && method.getParameterTypes()[last].getName().equals("kotlin.coroutines.Continuation")) {
      throw new IllegalArgumentException(
          "suspend is not supported; return a CompletableFuture, and await that");
    }
    owner.checkTypes(method);
    if (method.isVarArgs()) {
      AnnotatedType array = method.getAnnotatedParameterTypes()[last];
      if (array.isAnnotationPresent(Sig.class) || array.isAnnotationPresent(WithCodec.class)) {
        throw new IllegalArgumentException(
            "Kotlin moves the annotation of a vararg from the element to the array; take a List");
      }
    }
    String property = owner.propertyOf(method);
    if (property != null
        && !method.isAnnotationPresent(Property.class)
        && !method.isAnnotationPresent(Signal.class)) {
      throw new IllegalArgumentException(
          "it would become a D-Bus method; mark the Kotlin property %s with @%s:Property"
              .formatted(property, method.getReturnType() == void.class ? "set" : "get"));
    }
  }

  /** Whether the compiler made a method abstract and put its body in a static one. */
  private static boolean hasBodyElsewhere(Method method) {
    Class<?> owner = method.getDeclaringClass();
    List<Class<?>> parameters = new ArrayList<>(List.of(method.getParameterTypes()));
    parameters.add(0, owner);
    try {
      var unused =
          Class.forName(owner.getName() + "$DefaultImpls", false, owner.getClassLoader())
              .getDeclaredMethod(method.getName(), parameters.toArray(new Class<?>[0]));
      return true;
    } catch (ClassNotFoundException | NoSuchMethodException e) {
      return false;
    }
  }
}
