package org.sdbus4j.compat.internal;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.freedesktop.dbus.annotations.DBusIgnore;
import org.freedesktop.dbus.annotations.DBusInterfaceName;
import org.freedesktop.dbus.exceptions.DBusExecutionException;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.utils.DBusNamingUtil;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.typed.BusTypeReader;
import org.sdbus4j.internal.typed.Declarations;
import org.sdbus4j.internal.typed.Exports;
import org.sdbus4j.internal.typed.ForeignType;
import org.sdbus4j.internal.typed.Operation;

/**
 * An interface that extends DBusInterface, or a class that implements some, as the bus sees it. A
 * member that cannot work fails when it is called, and does not keep the others from working.
 */
public final class DbusJavaType extends ForeignType {
  /** The Java types that stand for a D-Bus interface, with its name. */
  private final Map<Class<?>, String> names;

  private final Map<Method, IllegalArgumentException> faults;

  private DbusJavaType(
      Class<?> type,
      Map<Class<?>, String> names,
      List<Operation> operations,
      Map<Method, IllegalArgumentException> faults) {
    super(type, names.values().stream().distinct().toList(), operations);
    this.names = names;
    this.faults = faults;
  }

  /** For {@link java.util.ServiceLoader}. */
  public static final class Provider implements BusTypeReader {
    @Override
    public @Nullable ForeignType read(Class<?> type) {
      Map<Class<?>, String> names = namesOf(type);
      if (names.isEmpty()) {
        return null;
      }
      String ownName = names.values().iterator().next();
      DeclaredErrors errors = new DeclaredErrors(names.keySet());
      List<Operation> operations = new ArrayList<>();
      Map<Method, IllegalArgumentException> faults = new LinkedHashMap<>();
      for (Method method : remoteMethodsOf(names.keySet())) {
        String name = names.getOrDefault(method.getDeclaringClass(), ownName);
        try {
          operations.add(MemberReader.read(method, name, errors));
        } catch (IllegalArgumentException e) {
          faults.put(method, e);
        }
      }
      return new DbusJavaType(type, names, operations, faults);
    }
  }

  @Override
  @SuppressWarnings("try") // The scope works through the thread.
  public InvocationHandler proxyHandler(
      InvocationHandler handler, Bus bus, @Nullable String service, String path) {
    return (proxy, method, arguments) -> {
      if (isAboutTheProxy(method)) {
        return method.getName().equals("isRemote") ? true : path;
      }
      IllegalArgumentException fault = faults.get(method);
      if (fault != null) {
        throw new DBusExecutionException(fault.getMessage(), fault);
      }
      try (PeerScope unused = new PeerScope(bus, service)) {
        return handler.invoke(proxy, method, arguments);
      }
    };
  }

  @Override
  public Scope serving(Exports exports, @Nullable String caller) {
    return new PeerScope(exports, caller);
  }

  @Override
  public boolean serves(Operation operation) {
    return isServed(operation.site().method());
  }

  @Override
  public List<Note> notesOn(Method method) {
    return Listings.notesOn(method);
  }

  @Override
  public Outline outline(String interfaceName) {
    Set<String> parents = new LinkedHashSet<>();
    List<Note> notes = new ArrayList<>();
    List<ListedSignal> signals = new ArrayList<>();
    List<ListedProperty> properties = new ArrayList<>();
    names.forEach(
        (declaring, name) -> {
          if (name.equals(interfaceName)) {
            parents.addAll(namesOf(declaring).values());
            notes.addAll(Listings.notesOn(declaring));
            signals.addAll(Listings.signalsOf(declaring));
            properties.addAll(Listings.propertiesOf(declaring));
          }
        });
    parents.remove(interfaceName);
    Map<String, String> brokenMethods = new HashMap<>();
    Map<String, String> brokenProperties = new HashMap<>();
    faults.forEach(
        (method, fault) -> {
          if (isServed(method) && interfaceName.equals(names.get(method.getDeclaringClass()))) {
            Listings.warn(method.getDeclaringClass(), fault.getMessage());
            (MemberReader.isProperty(method) ? brokenProperties : brokenMethods)
                .put(MemberReader.nameOf(method), "The service cannot offer " + fault.getMessage());
          }
        });
    return new Outline(
        List.copyOf(parents), notes, signals, properties, brokenMethods, brokenProperties);
  }

  private boolean isServed(Method method) {
    return names.containsKey(method.getDeclaringClass())
        && !method.isAnnotationPresent(DBusIgnore.class);
  }

  /** The D-Bus interfaces of a type, its own first, and each before those that it extends. */
  private static Map<Class<?>, String> namesOf(Class<?> type) {
    List<Class<?>> found = new ArrayList<>();
    collect(type, found);
    boolean hasInterfaces = found.stream().anyMatch(Class::isInterface);
    // Otherwise a redundant "implements DBusInterface" would put all public methods on the bus.
    found.removeIf(
        each ->
            !each.isInterface()
                && hasInterfaces
                && !each.isAnnotationPresent(DBusInterfaceName.class));
    Map<Class<?>, String> names = new LinkedHashMap<>();
    for (Class<?> each : type == DBusInterface.class ? List.of(type) : found) {
      names.put(each, nameOf(each));
    }
    return names;
  }

  private static void collect(@Nullable Class<?> type, List<Class<?>> found) {
    if (type == null
        || type == DBusInterface.class
        || !DBusInterface.class.isAssignableFrom(type)) {
      return;
    }
    if (type.isInterface() || List.of(type.getInterfaces()).contains(DBusInterface.class)) {
      found.remove(type); // The top of a diamond comes after both of its sides.
      found.add(type);
    }
    for (Class<?> parent : type.getInterfaces()) {
      collect(parent, found);
    }
    collect(type.getSuperclass(), found);
  }

  /** Those of a parent that is no DBusInterface are among them, since a proxy sends them too. */
  private static Set<Method> remoteMethodsOf(Set<Class<?>> types) {
    Set<Method> methods = new LinkedHashSet<>();
    for (Class<?> type : types) {
      for (Method method : Declarations.methodsOf(type)) {
        if (isRemote(method) && (type.isInterface() || method.getDeclaringClass() == type)) {
          methods.add(method);
        }
      }
    }
    return methods;
  }

  private static String nameOf(Class<?> declaring) {
    try {
      return Names.requireInterface(DBusNamingUtil.getInterfaceName(declaring));
    } catch (BusException e) {
      throw new IllegalArgumentException(
          declaring.getName() + " needs a valid @DBusInterfaceName: " + e.getMessage(), e);
    }
  }

  private static boolean isRemote(Method method) {
    boolean runsLocally =
        method.isDefault()
            && (!MemberReader.isProperty(method) || method.isAnnotationPresent(DBusIgnore.class));
    return !runsLocally && !isAboutTheProxy(method);
  }

  private static boolean isAboutTheProxy(Method method) {
    return method.getParameterCount() == 0
        && (method.getName().equals("getObjectPath") || method.getName().equals("isRemote"));
  }
}
