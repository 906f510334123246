package org.sdbus4j.compat.internal;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.freedesktop.dbus.TypeRef;
import org.freedesktop.dbus.annotations.DBusBoundProperty;
import org.freedesktop.dbus.annotations.DBusIgnore;
import org.freedesktop.dbus.annotations.DBusProperty.Access;
import org.freedesktop.dbus.annotations.MethodNoReply;
import org.freedesktop.dbus.annotations.PropertiesEmitsChangedSignal;
import org.freedesktop.dbus.annotations.PropertiesEmitsChangedSignal.EmitChangeSignal;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.messages.DBusSignal;
import org.freedesktop.dbus.utils.DBusNamingUtil;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.Property.Emits;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.typed.BodyCodec;
import org.sdbus4j.internal.typed.BusType;
import org.sdbus4j.internal.typed.BusTypeReader;
import org.sdbus4j.internal.typed.CallContext.ExportedInterface;
import org.sdbus4j.internal.typed.Declarations;
import org.sdbus4j.internal.typed.Operation;
import org.sdbus4j.internal.typed.Operation.Delivery;
import org.sdbus4j.internal.typed.Operation.Side;
import org.sdbus4j.internal.typed.Operation.Site;

/** An interface that extends DBusInterface, or a class that implements some, as the bus sees it. */
public final class DbusJavaType extends BusType {
  private DbusJavaType(Class<?> type, Set<String> names, List<Operation> operations) {
    super(type, List.copyOf(names), operations);
  }

  /** For {@link java.util.ServiceLoader}. */
  public static final class Provider implements BusTypeReader {
    @Override
    public @Nullable BusType read(Class<?> type) {
      Set<Class<?>> interfaces = interfacesOf(type);
      if (interfaces.isEmpty()) {
        return null;
      }
      Set<String> names = new LinkedHashSet<>();
      List<Operation> operations = new ArrayList<>();
      for (Class<?> declaring : interfaces) {
        names.add(nameOf(declaring));
        for (Method method : Declarations.methodsOf(declaring)) {
          if (method.getDeclaringClass() == declaring && isRemote(method)) {
            operations.add(operation(method));
          }
        }
      }
      return new DbusJavaType(type, names, operations);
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
      try (PeerScope unused = new PeerScope(bus, service)) {
        return handler.invoke(proxy, method, arguments);
      }
    };
  }

  @Override
  public boolean replacesStandardInterfaces() {
    return true;
  }

  /** An object may implement Properties itself, and yet declare some. Those win. */
  @Override
  public boolean takes(
      Operation.Call method, Message call, List<? extends ExportedInterface> object) {
    if (!method.site().interfaceName().equals("org.freedesktop.DBus.Properties")
        || !call.signature().startsWith("s")) {
      return true;
    }
    ValueReader arguments = call.reader();
    String interfaceName = arguments.readString();
    String name = call.signature().startsWith("ss") ? arguments.readString() : null;
    return object.stream()
        .filter(exported -> exported.name.equals(interfaceName))
        .map(exported -> exported.propertyNames)
        .noneMatch(declared -> name == null ? !declared.isEmpty() : declared.contains(name));
  }

  @Override
  public List<Map.Entry<String, BodyCodec>> otherSignals(String interfaceName) {
    List<Map.Entry<String, BodyCodec>> signals = new ArrayList<>();
    for (Class<?> declaring : interfacesOf(javaType())) {
      for (Class<?> nested : declaring.getDeclaredClasses()) {
        if (nameOf(declaring).equals(interfaceName)
            && DBusSignal.class.isAssignableFrom(nested)
            && !Modifier.isAbstract(nested.getModifiers())) {
          signals.add(SignalClass.of(nested).declaration());
        }
      }
    }
    return signals;
  }

  private static Set<Class<?>> interfacesOf(@Nullable Class<?> type) {
    Set<Class<?>> found = new LinkedHashSet<>();
    if (type != null && type != DBusInterface.class && DBusInterface.class.isAssignableFrom(type)) {
      if (type.isInterface()) {
        found.add(type);
      }
      for (Class<?> parent : type.getInterfaces()) {
        found.addAll(interfacesOf(parent));
      }
      found.addAll(interfacesOf(type.getSuperclass()));
    }
    return found;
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
    return (!method.isDefault() || method.isAnnotationPresent(DBusBoundProperty.class))
        && !method.isAnnotationPresent(DBusIgnore.class)
        && !isAboutTheProxy(method);
  }

  private static boolean isAboutTheProxy(Method method) {
    return method.getParameterCount() == 0
        && (method.getName().equals("getObjectPath") || method.getName().equals("isRemote"));
  }

  private static Operation operation(Method method) {
    try {
      DBusBoundProperty property = method.getAnnotation(DBusBoundProperty.class);
      if (property != null) {
        return propertyAccess(method, property);
      }
      MethodNoReply noReply = method.getAnnotation(MethodNoReply.class);
      boolean silent = noReply != null && noReply.value() && method.getReturnType() == void.class;
      return new Operation.Call(
          site(method, Names.requireMember(DBusNamingUtil.getMethodName(method)), silent),
          DeclaredBody.parameters(List.of(method.getParameters())),
          DeclaredBody.result(method.getGenericReturnType()));
    } catch (IllegalArgumentException | BusException e) {
      throw new IllegalArgumentException(Declarations.describe(method) + ": " + e.getMessage(), e);
    }
  }

  private static Operation propertyAccess(Method method, DBusBoundProperty property) {
    boolean writes =
        property.access() == Access.READ_WRITE
            ? method.getName().toLowerCase(Locale.ROOT).startsWith("set")
            : property.access() == Access.WRITE;
    if (method.getParameterCount() != (writes ? 1 : 0)
        || (method.getReturnType() == void.class) != writes) {
      throw new IllegalArgumentException(
          "a getter takes nothing and has a result, and a setter takes one value and is void");
    }
    Type value = writes ? method.getGenericParameterTypes()[0] : method.getGenericReturnType();
    Type annotated =
        TypeRef.class.isAssignableFrom(property.type())
            ? Reflection.argument(property.type().getGenericInterfaces()[0], 0)
            : value;
    return new Operation.PropertyAccess(
        site(method, DBusNamingUtil.getPropertyName(method), false),
        writes ? Side.SET : Side.GET,
        DeclaredCodec.ofProperty(value, annotated, writes),
        emits(method, property));
  }

  private static Emits emits(Method method, DBusBoundProperty property) {
    PropertiesEmitsChangedSignal own = method.getAnnotation(PropertiesEmitsChangedSignal.class);
    EmitChangeSignal declared = own != null ? own.value() : property.emitChangeSignal();
    return switch (declared) {
      case TRUE -> Emits.VALUE;
      case INVALIDATES -> Emits.INVALIDATION;
      case CONST -> Emits.CONST;
      case FALSE -> Emits.NOTHING;
    };
  }

  private static Site site(Method method, String member, boolean noReply) {
    return new Site(
        method,
        nameOf(method.getDeclaringClass()),
        member,
        Delivery.BLOCKING,
        noReply ? MessageFlag.NO_REPLY.bit() : 0,
        0,
        new DeclaredErrors(method));
  }
}
