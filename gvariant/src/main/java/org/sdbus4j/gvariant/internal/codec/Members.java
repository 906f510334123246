package org.sdbus4j.gvariant.internal.codec;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.UndeclaredThrowableException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.WireName;

/**
 * Reaches into users' classes, once, and says what to declare when the module system forbids it.
 */
final class Members {
  private Members() {}

  static MethodHandle accessor(RecordComponent component) {
    try {
      return MethodHandles.lookup()
          .unreflect(open(component.getAccessor(), component.getDeclaringRecord()));
    } catch (IllegalAccessException e) {
      throw new ValueException("cannot call " + component.getAccessor(), e);
    }
  }

  static MethodHandle canonicalConstructor(Class<?> record) {
    RecordComponent[] components = record.getRecordComponents();
    Class<?>[] parameters = new Class<?>[components.length];
    for (int i = 0; i < parameters.length; i++) {
      parameters[i] = components[i].getType();
    }
    try {
      return MethodHandles.lookup()
          .unreflectConstructor(open(record.getDeclaredConstructor(parameters), record))
          .asFixedArity();
    } catch (ReflectiveOperationException e) {
      throw new ValueException("cannot call the constructor of " + record.getName(), e);
    }
  }

  static <T extends AccessibleObject> T open(T member, Class<?> owner) {
    if (!member.trySetAccessible()) {
      Module self = Members.class.getModule();
      throw new ValueException(
          owner.getName()
              + " is out of reach; add 'opens "
              + owner.getPackageName()
              + (self.isNamed() ? " to " + self.getName() : "")
              + ";' to "
              + owner.getModule()
              + ", or make it public in an exported package");
    }
    return member;
  }

  static String wireName(@Nullable WireName name, String javaName) {
    return name == null ? javaName : name.value();
  }

  /** What to throw for a failure in users' code, where an illegal argument is a bad value. */
  static RuntimeException failure(Class<?> record, Throwable thrown) {
    if (thrown instanceof Error error) {
      throw error;
    } else if (thrown instanceof ValueException mismatch) {
      return Mismatch.in(record, mismatch);
    } else if (thrown instanceof IllegalArgumentException refused) {
      return Mismatch.in(record, refusal(refused));
    }
    return thrown instanceof RuntimeException e ? e : new UndeclaredThrowableException(thrown);
  }

  static ValueException refusal(IllegalArgumentException e) {
    return e instanceof ValueException mismatch
        ? mismatch
        : new ValueException(
            Objects.requireNonNullElse(e.getMessage(), "the value was refused"), e);
  }
}
