package org.sdbus4j.internal.proxy;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.internal.typed.Operation;
import org.sdbus4j.internal.typed.Operation.Site;

/**
 * A blocking method that a foreign type inherits. It is called under the name of the proxy's
 * interface, and under that of the declaring one if the service knows no such method.
 */
final class InheritedCall implements ProxyMethod {
  private final Site site;
  private final RemoteCall asProxy;
  private final RemoteCall asDeclared;

  InheritedCall(RemoteObject object, Operation.Call call, String proxyInterface) {
    site = call.site();
    asProxy = under(proxyInterface, object, call);
    asDeclared = under(site.interfaceName(), object, call);
  }

  @Override
  public @Nullable Object invoke(@Nullable Object arguments) throws Throwable {
    try {
      try {
        return asProxy.invoke(arguments);
      } catch (BusException e) {
        if (!e.errorName().equals(ErrorNames.UNKNOWN_METHOD)
            && !e.errorName().equals(ErrorNames.UNKNOWN_INTERFACE)) {
          throw e;
        }
        return asDeclared.invoke(arguments);
      }
    } catch (BusException e) {
      throw site.errors().toException(e);
    }
  }

  /** The call under one name, with its errors left as they arrive. */
  private static RemoteCall under(String name, RemoteObject object, Operation.Call call) {
    Site site = call.site();
    Site renamed =
        new Site(
            site.method(),
            name,
            site.member(),
            site.delivery(),
            site.flags(),
            site.timeout(),
            error -> error);
    return RemoteCall.of(object, new Operation.Call(renamed, call.in(), call.out()));
  }
}
