package org.sdbus4j.internal.typed;

import java.lang.reflect.Constructor;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.sdbus4j.BusError;
import org.sdbus4j.BusException;
import org.sdbus4j.internal.support.Names;

/** Turns one method's D-Bus errors into the exceptions of its users, and back. */
public interface ErrorMap {
  /** What a proxy throws for an error. */
  Throwable toException(BusException error);

  /** The {@link BusException} for what a service threw, or else that itself. */
  default Throwable toError(Throwable thrown) {
    for (Class<?> type = thrown.getClass(); type != null; type = type.getSuperclass()) {
      BusError declared = type.getAnnotation(BusError.class);
      if (declared != null) {
        String text = thrown.getMessage();
        return new BusException(declared.value(), text == null ? "" : text, thrown);
      }
    }
    return thrown;
  }

  /** Maps to the classes with {@link BusError} among these. No class is ever found by its name. */
  static ErrorMap of(List<Class<?>> classes) {
    Map<String, Constructor<?>> byName = new HashMap<>();
    for (Class<?> type : classes) {
      BusError declared = type.getAnnotation(BusError.class);
      if (declared != null) {
        byName.putIfAbsent(Names.requireErrorName(declared.value()), constructorOf(type));
      }
    }
    return new Declared(byName);
  }

  private static Constructor<?> constructorOf(Class<?> type) {
    try {
      return Declarations.open(type.getDeclaredConstructor(String.class));
    } catch (NoSuchMethodException e) {
      throw new IllegalArgumentException(
          type.getSimpleName() + " needs a constructor that takes the message as a String", e);
    }
  }

  /** The exceptions that a method declares, by error name. */
  record Declared(Map<String, Constructor<?>> byName) implements ErrorMap {
    @Override
    public Throwable toException(BusException error) {
      Constructor<?> constructor = byName.get(error.errorName());
      try {
        return constructor == null
            ? error
            : (Throwable) constructor.newInstance(error.getMessage());
      } catch (ReflectiveOperationException e) {
        error.addSuppressed(e);
        return error;
      }
    }
  }
}
