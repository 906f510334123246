package org.sdbus4j.internal.proxy;

import java.lang.invoke.MethodHandles;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.internal.typed.BusType;
import org.sdbus4j.internal.typed.Declarations;
import org.sdbus4j.internal.typed.ForeignType;
import org.sdbus4j.internal.typed.Operation;

/**
 * The behaviour of one proxy. The bus knows nothing of it, so a dropped proxy is simply garbage.
 * Proxies of the same interface for the same object on the same bus are equal.
 */
public final class ProxyHandler implements InvocationHandler {
  private final BusType type;
  private final RemoteObject object;
  private final @Nullable LiveMirror mirror;

  /** Filled on first use. The entries have only final fields, so threads may race to make them. */
  private final @Nullable ProxyMethod[] methods;

  public ProxyHandler(BusType type, RemoteObject object) {
    this(type, object, null);
  }

  /** With a mirror, the properties come from there. */
  ProxyHandler(BusType type, RemoteObject object, @Nullable LiveMirror mirror) {
    this.mirror = mirror;
    this.type = type;
    this.object = object;
    this.methods = new ProxyMethod[type.operations().size()];
  }

  public Object newProxy(Bus bus) {
    InvocationHandler outer =
        type instanceof ForeignType foreign
            ? foreign.proxyHandler(this, bus, object.service(), object.path())
            : this;
    var handler = new Installed(outer, this);
    Class<?> javaType = type.javaType();
    return Proxy.newProxyInstance(javaType.getClassLoader(), new Class<?>[] {javaType}, handler);
  }

  @Override
  public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments)
      throws Throwable {
    int index = type.indexOf(method);
    if (index < 0) {
      return invokeLocal(proxy, method, arguments == null ? new Object[0] : arguments);
    }
    ProxyMethod prepared = methods[index];
    if (prepared == null) {
      prepared = prepare(type.operations().get(index));
      methods[index] = prepared;
    }
    return prepared.invoke(arguments);
  }

  private ProxyMethod prepare(Operation operation) {
    if (operation instanceof Operation.Call call) {
      return type instanceof ForeignType && !call.site().interfaceName().equals(type.name())
          ? new InheritedCall(object, call, type.name())
          : RemoteCall.of(object, call);
    }
    if (operation instanceof Operation.PropertyAccess access) {
      LiveMirror from = mirror;
      if (from != null && MirroredGetter.isMirrored(type, access)) {
        return access.side() == Operation.Side.FOLLOW
            ? unused -> MirrorStreams.property(from, object, access)
            : new MirroredGetter(from, object, access);
      }
      return access.side() == Operation.Side.FOLLOW
          ? unused -> RemoteStreams.property(object, access)
          : RemoteCall.of(object, access);
    }
    SignalDecoder decoder =
        new SignalDecoder(object, (Operation.Signal) operation, type.operations());
    return unused -> RemoteStreams.signal(decoder);
  }

  private @Nullable Object invokeLocal(Object proxy, Method method, Object[] arguments)
      throws Throwable {
    Class<?> declaring = method.getDeclaringClass();
    if (!method.isDefault() && declaring != Object.class) {
      throw new UnsupportedOperationException(Declarations.describe(method) + " is not on the bus");
    }
    if (!method.isDefault()) {
      return switch (method.getName()) {
        case "equals" -> isSameProxy(arguments[0]);
        case "hashCode" -> Objects.hash(type.javaType(), object.service(), object.path());
        default -> type.javaType().getSimpleName() + "[" + object + "]";
      };
    }
    Module self = ProxyHandler.class.getModule();
    self.addReads(declaring.getModule());
    if (Modifier.isPublic(declaring.getModifiers())
        && declaring.getModule().isExported(declaring.getPackageName(), self)) {
      return InvocationHandler.invokeDefault(proxy, method, arguments);
    }
    return MethodHandles.privateLookupIn(declaring, MethodHandles.lookup())
        .unreflectSpecial(method, declaring)
        .asFixedArity()
        .bindTo(proxy)
        .invokeWithArguments(arguments);
  }

  /** What a proxy holds. It keeps the inner handler in reach, to compare proxies. */
  private record Installed(InvocationHandler outer, ProxyHandler inner)
      implements InvocationHandler {
    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments)
        throws Throwable {
      return outer.invoke(proxy, method, arguments);
    }
  }

  private boolean isSameProxy(@Nullable Object other) {
    return other != null
        && Proxy.isProxyClass(other.getClass())
        && Proxy.getInvocationHandler(other) instanceof Installed installed
        && installed.inner.type == type
        && installed.inner.object.core() == object.core()
        && Objects.equals(installed.inner.object.service(), object.service())
        && installed.inner.object.path().equals(object.path());
  }
}
