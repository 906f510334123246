package org.sdbus4j.gvariant.internal.codec;

import java.lang.annotation.Annotation;
import java.lang.invoke.MethodType;
import java.lang.reflect.AnnotatedArrayType;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.AnnotatedParameterizedType;
import java.lang.reflect.AnnotatedType;
import java.lang.reflect.AnnotatedWildcardType;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.WithCodec;
import org.sdbus4j.gvariant.internal.ClassCache;

/**
 * A class that Kotlin compiled. It finds annotations where Kotlin puts them, and refuses with a
 * {@link ValueException} what reflection shows differently from the source.
 */
public final class KotlinClass {
  static final String NO_VALUE_CLASSES =
      "Kotlin's unsigned types and value classes are not supported; use the plain type, as in"
          + " @Sig(\"u\") Long for a UInt";

  private final Class<?> type;
  private final KotlinMetadata source;

  private KotlinClass(Class<?> type) {
    this.type = type;
    try {
      source = new KotlinMetadata(Objects.requireNonNull(annotation(type, "kotlin.Metadata")));
    } catch (ReflectiveOperationException | RuntimeException e) {
      throw new ValueException("cannot read the kotlin.Metadata of " + type.getName(), e);
    }
  }

  /** Null for a class of any other language. */
  public static @Nullable KotlinClass of(Class<?> type) {
    return annotation(type, "kotlin.Metadata") == null ? null : Known.CLASSES.get(type);
  }

  /** A component's annotation. Kotlin may put it on the field, the accessor or the parameter. */
  public static <A extends Annotation> @Nullable A annotationOf(
      RecordComponent component, Class<A> wanted) {
    A found = component.getAnnotation(wanted);
    KotlinClass kotlin = found == null ? of(component.getDeclaringRecord()) : null;
    if (kotlin != null) {
      for (AnnotatedElement place : kotlin.placesOf(component)) {
        if (place.isAnnotationPresent(wanted)) {
          return place.getAnnotation(wanted);
        }
      }
    }
    return found;
  }

  /** A component's type. Kotlin annotates that of the accessor, and not the component's own. */
  static AnnotatedType typeOf(RecordComponent component) {
    KotlinClass kotlin = of(component.getDeclaringRecord());
    if (kotlin == null) {
      return component.getAnnotatedType();
    }
    // Of a value class, only the name of the method componentN is left to see.
    String destructuring = "component" + (kotlin.indexOf(component) + 1) + "-";
    for (Method method : kotlin.type.getDeclaredMethods()) {
      if (method.getName().startsWith(destructuring)) {
        throw new ValueException(NO_VALUE_CLASSES);
      }
    }
    AnnotatedType use = component.getAccessor().getAnnotatedReturnType();
    requireKept(kotlin.source.annotationsInProperty(component.getName()), annotationsIn(use));
    return use;
  }

  /** Refuses a class that has lost an annotation in what it extends. */
  public static void checkSupertypes(Class<?> type) {
    KotlinClass kotlin = of(type);
    if (kotlin == null) {
      return;
    }
    AnnotatedType superclass = type.getAnnotatedSuperclass();
    try {
      requireKept(
          kotlin.source.annotationsInSupertypes(),
          annotationsIn(type.getAnnotatedInterfaces())
              + (superclass == null ? 0 : annotationsIn(superclass)));
    } catch (ValueException e) {
      throw new ValueException("The supertype of " + type.getName() + ": " + e.getMessage(), e);
    }
  }

  /** Refuses a method whose types are not those of its source. */
  public void checkTypes(Method method) {
    // Kotlin adds a hash of the real types to the name.
    if (method.getName().matches(".+-[\\w-]{7}")) {
      throw new ValueException(NO_VALUE_CLASSES);
    }
    String property = propertyOf(method);
    if (property != null) {
      requireKept(source.annotationsInProperty(property), annotationsIn(method));
      return;
    }
    int kept = 0;
    for (Method overload : type.getDeclaredMethods()) {
      if (overload.getName().equals(method.getName()) && !overload.isSynthetic()) {
        kept += annotationsIn(overload);
      }
    }
    requireKept(source.annotationsInFunctions(method.getName()), kept);
  }

  /** The name of the Kotlin property that a method gets or sets, or null for a function. */
  public @Nullable String propertyOf(Method method) {
    MethodType descriptor =
        MethodType.methodType(method.getReturnType(), method.getParameterTypes());
    return source.propertyOf(method.getName(), descriptor.toMethodDescriptorString());
  }

  /** What to use for this class, which has no wire type. */
  String fix() {
    if (annotation(type, "kotlin.jvm.JvmInline") != null) {
      return NO_VALUE_CLASSES;
    }
    return "use a data class with @JvmRecord, or name a codec with @WithCodec";
  }

  private List<AnnotatedElement> placesOf(RecordComponent component) {
    Class<?>[] parameters =
        Arrays.stream(type.getRecordComponents())
            .map(RecordComponent::getType)
            .toArray(Class<?>[]::new);
    try {
      return List.of(
          type.getDeclaredField(component.getName()),
          component.getAccessor(),
          type.getDeclaredConstructor(parameters).getParameters()[indexOf(component)]);
    } catch (ReflectiveOperationException e) {
      throw new ValueException(type.getName() + " lacks a member that every record has", e);
    }
  }

  private int indexOf(RecordComponent component) {
    return Arrays.stream(type.getRecordComponents())
        .map(RecordComponent::getName)
        .toList()
        .indexOf(component.getName());
  }

  private static void requireKept(int written, int kept) {
    if (kept < written) {
      throw new ValueException(
          "the Kotlin compiler left a @Sig or @WithCodec out of the class file; compile with"
              + " -Xemit-jvm-type-annotations");
    }
  }

  private static int annotationsIn(Method method) {
    return annotationsIn(method.getAnnotatedReturnType())
        + annotationsIn(method.getAnnotatedParameterTypes());
  }

  private static int annotationsIn(AnnotatedType... uses) {
    int count = 0;
    for (AnnotatedType use : uses) {
      count += use.isAnnotationPresent(Sig.class) ? 1 : 0;
      count += use.isAnnotationPresent(WithCodec.class) ? 1 : 0;
      if (use instanceof AnnotatedArrayType array) {
        count += annotationsIn(array.getAnnotatedGenericComponentType());
      } else if (use instanceof AnnotatedParameterizedType generic) {
        count += annotationsIn(generic.getAnnotatedActualTypeArguments());
      } else if (use instanceof AnnotatedWildcardType wildcard) {
        count += annotationsIn(wildcard.getAnnotatedUpperBounds());
      }
    }
    return count;
  }

  private static @Nullable Annotation annotation(Class<?> type, String name) {
    for (Annotation each : type.getDeclaredAnnotations()) {
      if (each.annotationType().getName().equals(name)) {
        return each;
      }
    }
    return null;
  }

  /** A class of its own, so that a program without Kotlin does not load it. */
  private static final class Known {
    static final ClassCache<KotlinClass> CLASSES =
        new ClassCache<>() {
          @Override
          protected KotlinClass computeValue(Class<?> type) {
            return new KotlinClass(type);
          }
        };
  }
}
