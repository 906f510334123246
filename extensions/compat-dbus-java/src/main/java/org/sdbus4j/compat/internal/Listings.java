package org.sdbus4j.compat.internal;

import java.lang.System.Logger.Level;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.freedesktop.dbus.annotations.DBusInterfaceName;
import org.freedesktop.dbus.annotations.DBusProperty;
import org.freedesktop.dbus.annotations.DeprecatedOnDBus;
import org.freedesktop.dbus.annotations.MethodNoReply;
import org.freedesktop.dbus.exceptions.DBusExecutionException;
import org.freedesktop.dbus.messages.DBusSignal;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.typed.ForeignType.ListedProperty;
import org.sdbus4j.internal.typed.ForeignType.ListedSignal;
import org.sdbus4j.internal.typed.ForeignType.Note;

/** What dbus-java declares for introspection alone. A part with no D-Bus type is left out. */
final class Listings {
  private Listings() {}

  /** The annotations that have a D-Bus name, and the errors that a method declares. */
  static List<Note> notesOn(AnnotatedElement element) {
    List<Note> notes = new ArrayList<>();
    for (Annotation annotation : element.getDeclaredAnnotations()) {
      DBusInterfaceName name = annotation.annotationType().getAnnotation(DBusInterfaceName.class);
      if (name != null && !isListedAnyway(annotation, element)) {
        notes.add(new Note(name.value(), valueOf(annotation)));
      }
    }
    if (element instanceof Method method) {
      for (Class<?> thrown : method.getExceptionTypes()) {
        if (DBusExecutionException.class.isAssignableFrom(thrown)) {
          notes.add(new Note("org.freedesktop.DBus.Method.Error", DeclaredErrors.nameOf(thrown)));
        }
      }
    }
    return notes;
  }

  static List<ListedSignal> signalsOf(Class<?> declaring) {
    List<ListedSignal> signals = new ArrayList<>();
    for (Class<?> nested : declaring.getDeclaredClasses()) {
      if (DBusSignal.class.isAssignableFrom(nested)
          && !Modifier.isAbstract(nested.getModifiers())) {
        try {
          signals.add(SignalClass.of(nested).listed(notesOn(nested)));
        } catch (IllegalArgumentException e) {
          warn(declaring, e.getMessage());
        }
      }
    }
    return signals;
  }

  static List<ListedProperty> propertiesOf(Class<?> declaring) {
    List<ListedProperty> properties = new ArrayList<>();
    for (DBusProperty property : declaring.getDeclaredAnnotationsByType(DBusProperty.class)) {
      try {
        properties.add(
            new ListedProperty(
                property.name(),
                signatureOf(property.type()),
                property.access().getAccessName(),
                MemberReader.emits(property.emitChangeSignal())));
      } catch (IllegalArgumentException e) {
        warn(declaring, property.name() + ": " + e.getMessage());
      }
    }
    return properties;
  }

  static void warn(Class<?> declaring, @Nullable String fault) {
    System.getLogger("org.sdbus4j")
        .log(Level.WARNING, "An export of " + declaring.getName() + " leaves out " + fault);
  }

  private static String signatureOf(Class<?> type) {
    if (type == List.class || type == Map.class) {
      return type == List.class ? "av" : "a{vv}";
    }
    Type value = MemberReader.referencedType(type, type);
    return DeclaredCodec.ofProperty(value, value, false).type().toString();
  }

  private static boolean isListedAnyway(Annotation annotation, AnnotatedElement element) {
    return annotation instanceof MethodNoReply
        || (annotation instanceof DeprecatedOnDBus
            && element instanceof Method
            && element.isAnnotationPresent(Deprecated.class));
  }

  private static String valueOf(Annotation annotation) {
    try {
      Method value = Reflection.open(annotation.annotationType().getMethod("value"));
      return String.valueOf(value.invoke(annotation));
    } catch (ReflectiveOperationException | IllegalArgumentException e) {
      return "";
    }
  }
}
