package org.sdbus4j.internal.proxy;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.MatchRule;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.ProxyOptions;
import org.sdbus4j.internal.bus.Core;
import org.sdbus4j.internal.connection.Deadline;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.spi.Header;

/**
 * An object of a service, and how to call it.
 *
 * @param bus kept reachable by whatever uses the object
 * @param service null on a direct connection
 */
public record RemoteObject(
    Object bus, Core core, @Nullable String service, String path, ProxyOptions options) {

  public RemoteObject {
    if (service != null) {
      Names.requireBusName(service);
    }
    Names.requirePath(path);
  }

  /** The header of a call. NO_REPLY is dropped from one that has a result. */
  Header header(String interfaceName, String member, int ownFlags, boolean hasResult) {
    int flags = ownFlags;
    for (MessageFlag flag : options.flags()) {
      flags |= flag == MessageFlag.NO_REPLY && hasResult ? 0 : flag.bit();
    }
    return Headers.call(service, path, interfaceName, member, flags);
  }

  long timeout(long own) {
    if (own > 0) {
      return own;
    }
    return options.timeout().isPresent()
        ? Deadline.nanos(options.timeout().get())
        : core.connection().settings().callTimeout();
  }

  MatchRule signal(String interfaceName, String member) {
    return MatchRule.signal(service, path, interfaceName, member);
  }

  @Override
  public String toString() {
    return service == null ? path : service + " " + path;
  }
}
