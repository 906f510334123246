package org.sdbus4j.gvariant.internal;

import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A value for each class, which keeps neither that class's loader nor this library's alive.
 *
 * <p>A {@link ClassValue} is stored in the class, and its value refers to this library. On a class
 * of the JDK or of a container, that would pin an application that bundles the library. Such
 * classes outlive the library, so their values are stored here instead.
 */
public abstract class ClassCache<V> {
  private final Map<Class<?>, V> outliving = new ConcurrentHashMap<>();
  private final ClassValue<V> others =
      new ClassValue<>() {
        @Override
        protected V computeValue(Class<?> type) {
          return ClassCache.this.computeValue(type);
        }
      };

  /** Makes a class's value. It may ask for others, and threads may race: one result is kept. */
  protected abstract V computeValue(Class<?> type);

  public final V get(Class<?> type) {
    if (!outlivesLibrary(type.getClassLoader())) {
      return others.get(type);
    }
    V known = outliving.get(type);
    if (known != null) {
      return known;
    }
    V made = computeValue(type);
    return Objects.requireNonNullElse(outliving.putIfAbsent(type, made), made);
  }

  private static boolean outlivesLibrary(@Nullable ClassLoader loader) {
    ClassLoader above = ClassCache.class.getClassLoader();
    while (above != null) {
      above = above.getParent();
      if (above == loader) {
        return true;
      }
    }
    return false;
  }
}
