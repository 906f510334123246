package org.sdbus4j.compat.internal;

import java.lang.reflect.Method;
import java.lang.reflect.Type;
import java.util.List;
import java.util.Locale;
import org.freedesktop.dbus.TypeRef;
import org.freedesktop.dbus.annotations.DBusBoundProperty;
import org.freedesktop.dbus.annotations.DBusProperty.Access;
import org.freedesktop.dbus.annotations.MethodNoReply;
import org.freedesktop.dbus.annotations.PropertiesEmitsChangedSignal;
import org.freedesktop.dbus.annotations.PropertiesEmitsChangedSignal.EmitChangeSignal;
import org.freedesktop.dbus.utils.DBusNamingUtil;
import org.sdbus4j.BusException;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.Property.Emits;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.typed.BodyCodec;
import org.sdbus4j.internal.typed.ForeignType;
import org.sdbus4j.internal.typed.Operation;
import org.sdbus4j.internal.typed.Operation.Delivery;
import org.sdbus4j.internal.typed.Operation.Side;
import org.sdbus4j.internal.typed.Operation.Site;

/** Reads what one method of a dbus-java interface means on the bus. */
final class MemberReader {
  private MemberReader() {}

  /**
   * The operation of a method under an interface's name.
   *
   * @throws IllegalArgumentException naming the method and the fix, if it cannot work
   */
  static Operation read(Method method, String interfaceName, DeclaredErrors errors) {
    MethodNoReply noReply = method.getAnnotation(MethodNoReply.class);
    boolean silent = noReply != null && noReply.value() && method.getReturnType() == void.class;
    int flags = silent && !isProperty(method) ? MessageFlag.NO_REPLY.bit() : 0;
    Site site =
        new Site(method, interfaceName, nameOf(method), Delivery.BLOCKING, flags, 0, errors);
    Operation operation;
    try {
      DBusBoundProperty property = method.getAnnotation(DBusBoundProperty.class);
      operation = property == null ? call(site) : propertyAccess(site, property);
    } catch (IllegalArgumentException | BusException e) {
      throw new IllegalArgumentException(site + ": " + e.getMessage(), e);
    }
    ForeignType.requireFit(operation);
    return operation;
  }

  static boolean isProperty(Method method) {
    return method.isAnnotationPresent(DBusBoundProperty.class);
  }

  static String nameOf(Method method) {
    return isProperty(method)
        ? DBusNamingUtil.getPropertyName(method)
        : DBusNamingUtil.getMethodName(method);
  }

  /** The type that a TypeRef stands for, or else the usual one. */
  static Type referencedType(Class<?> given, Type usual) {
    for (Type parent : given.getGenericInterfaces()) {
      if (Reflection.raw(parent) == TypeRef.class) {
        return Reflection.argument(parent, 0);
      }
    }
    return usual;
  }

  static Emits emits(EmitChangeSignal declared) {
    return switch (declared) {
      case TRUE -> Emits.VALUE;
      case INVALIDATES -> Emits.INVALIDATION;
      case CONST -> Emits.CONST;
      case FALSE -> Emits.NOTHING;
    };
  }

  private static Operation call(Site site) {
    Method method = site.method();
    Names.requireMember(site.member());
    BodyCodec result = DeclaredBody.result(method.getGenericReturnType());
    return new Operation.Call(
        site, DeclaredBody.parameters(List.of(method.getParameters())), result);
  }

  private static Operation propertyAccess(Site site, DBusBoundProperty property) {
    Method method = site.method();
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
    PropertiesEmitsChangedSignal own = method.getAnnotation(PropertiesEmitsChangedSignal.class);
    return new Operation.PropertyAccess(
        site,
        writes ? Side.SET : Side.GET,
        DeclaredCodec.ofProperty(value, referencedType(property.type(), value), writes),
        emits(own != null ? own.value() : property.emitChangeSignal()));
  }
}
