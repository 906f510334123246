package org.sdbus4j.embedded.internal;

import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.embedded.internal.model.Domain;
import org.sdbus4j.embedded.internal.model.DomainLimits;
import org.sdbus4j.embedded.internal.model.Identity;
import org.sdbus4j.embedded.internal.model.RemoteClient;
import org.sdbus4j.kdbus.internal.device.DeviceOpener;

/**
 * A domain that paths lead to until it is closed. Its mount point is random, so a path from another
 * JVM, or of a closed domain, never leads to a different one.
 */
public final class MountedDomain implements AutoCloseable {
  private static final Map<String, Domain> MOUNTED = new ConcurrentHashMap<>();

  private final Domain domain;
  private final String mountPoint;

  public MountedDomain(DomainLimits limits) {
    domain = Domain.likeDaemon(limits);
    String candidate;
    do {
      candidate = "/".concat(HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong()));
    } while (MOUNTED.putIfAbsent(candidate, domain) != null);
    mountPoint = candidate;
  }

  /** Opens the files of all mounted domains in someone's name. */
  public static DeviceOpener opener(Identity who) {
    return opener(who, null);
  }

  /** Likewise, on behalf of a client behind a socket. */
  public static DeviceOpener opener(Identity who, @Nullable RemoteClient client) {
    return path -> {
      int slash = path.indexOf('/', 1);
      Domain found = slash < 0 ? null : MOUNTED.get(path.substring(0, slash));
      if (found == null) {
        throw new BusException(
            Errno.ENOENT,
            "No embedded bus has the path '"
                + path
                + "': it has been closed, or runs in another process. An embedded: address is good only in the JVM that started the bus");
      }
      return found.open(path.substring(slash + 1), who, client);
    };
  }

  /** The folder that holds {@code control} and the buses. */
  public String mountPoint() {
    return mountPoint;
  }

  @Override
  public void close() {
    MOUNTED.remove(mountPoint, domain);
    domain.close();
  }
}
