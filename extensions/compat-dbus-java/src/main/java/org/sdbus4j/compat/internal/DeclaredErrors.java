package org.sdbus4j.compat.internal;

import static java.util.Map.entry;

import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freedesktop.dbus.errors.AccessDenied;
import org.freedesktop.dbus.errors.InvalidMethodArgument;
import org.freedesktop.dbus.errors.MatchRuleInvalid;
import org.freedesktop.dbus.errors.NoReply;
import org.freedesktop.dbus.errors.NotSupported;
import org.freedesktop.dbus.errors.PropertyReadOnly;
import org.freedesktop.dbus.errors.ServiceUnknown;
import org.freedesktop.dbus.errors.Timeout;
import org.freedesktop.dbus.errors.UnknownInterface;
import org.freedesktop.dbus.errors.UnknownMethod;
import org.freedesktop.dbus.errors.UnknownObject;
import org.freedesktop.dbus.errors.UnknownProperty;
import org.freedesktop.dbus.exceptions.DBusExecutionException;
import org.freedesktop.dbus.exceptions.NotConnected;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.internal.typed.ErrorMap;

/**
 * dbus-java's errors, whose name on the bus is that of their class. No class is loaded by a name
 * from the wire: a type knows the standard ones, those that its methods declare, and those nested
 * in its interfaces.
 */
final class DeclaredErrors implements ErrorMap {
  private static final Map<Class<?>, String> STANDARD =
      Map.ofEntries(
          entry(AccessDenied.class, ErrorNames.ACCESS_DENIED),
          entry(InvalidMethodArgument.class, ErrorNames.INVALID_ARGS),
          entry(MatchRuleInvalid.class, ErrorNames.MATCH_RULE_INVALID),
          entry(NoReply.class, ErrorNames.NO_REPLY),
          entry(NotConnected.class, ErrorNames.DISCONNECTED),
          entry(NotSupported.class, ErrorNames.NOT_SUPPORTED),
          entry(PropertyReadOnly.class, ErrorNames.PROPERTY_READ_ONLY),
          entry(ServiceUnknown.class, ErrorNames.SERVICE_UNKNOWN),
          entry(Timeout.class, ErrorNames.TIMEOUT),
          entry(UnknownInterface.class, ErrorNames.UNKNOWN_INTERFACE),
          entry(UnknownMethod.class, ErrorNames.UNKNOWN_METHOD),
          entry(UnknownObject.class, ErrorNames.UNKNOWN_OBJECT),
          entry(UnknownProperty.class, ErrorNames.UNKNOWN_PROPERTY),
          entry(DBusExecutionException.class, ErrorNames.FAILED));

  private final Map<String, Class<?>> byName = new HashMap<>();

  DeclaredErrors(Collection<Class<?>> interfaces) {
    STANDARD.forEach((type, name) -> byName.put(name, type));
    // That is what dbus-java throws when a call times out.
    byName.put(ErrorNames.TIMEOUT, NoReply.class);
    List<Class<?>> known = new ArrayList<>(STANDARD.keySet());
    for (Class<?> each : interfaces) {
      addNested(each, known);
      for (Method method : each.getMethods()) {
        known.addAll(List.of(method.getExceptionTypes()));
      }
    }
    for (Class<?> type : known) {
      if (DBusExecutionException.class.isAssignableFrom(type)) {
        byName.put(nameOf(type), type);
      }
    }
  }

  @Override
  public Throwable toException(BusException error) {
    Class<?> type = byName.getOrDefault(error.errorName(), DBusExecutionException.class);
    if (type != DBusExecutionException.class) {
      try {
        Constructor<?> constructor = Reflection.open(type.getDeclaredConstructor(String.class));
        Throwable declared = (Throwable) constructor.newInstance(error.getMessage());
        declared.addSuppressed(error);
        return declared;
      } catch (ReflectiveOperationException | IllegalArgumentException e) {
        error.addSuppressed(e);
      }
    }
    return new DBusExecutionException(error.getMessage(), error);
  }

  @Override
  public Throwable toError(Throwable thrown) {
    if (!(thrown instanceof DBusExecutionException)) {
      return ErrorMap.super.toError(thrown);
    }
    Class<?> type = thrown.getClass();
    while (type.getCanonicalName() == null) {
      type = type.getSuperclass(); // The name of an anonymous or local class is no error name.
    }
    String text = thrown.getMessage();
    return new BusException(
        STANDARD.getOrDefault(type, nameOf(type)), text == null ? "" : text, thrown);
  }

  private static void addNested(Class<?> outer, List<Class<?>> found) {
    for (Class<?> nested : outer.getDeclaredClasses()) {
      found.add(nested);
      addNested(nested, found);
    }
  }

  static String nameOf(Class<?> type) {
    return type.getName().replace('$', '.');
  }
}
