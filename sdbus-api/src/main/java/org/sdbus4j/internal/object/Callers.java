package org.sdbus4j.internal.object;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.SecurityLabels;
import org.sdbus4j.internal.support.ValueArguments;

/**
 * Finds out who a peer is, from the kernel or the bus alone. A bus never gives a unique name out
 * twice, and takes its credentials once, so its answers for recent callers are kept.
 */
public final class Callers {
  private static final int KEPT = 1024;

  private final Connection connection;
  private final Map<String, Credentials> recent = new LinkedHashMap<>(16, 0.75f, true);

  public Callers(Connection connection) {
    this.connection = connection;
  }

  public Credentials of(BusMessage message) {
    Supplier<Credentials> attached = message.packet().credentials();
    if (attached != null) {
      return attached.get();
    }
    if (connection.transport().uniqueName() == null) {
      return connection.transport().peerCredentials(); // A direct peer can claim any sender.
    }
    String sender = message.sender();
    if (sender == null) {
      return Credentials.builder().build();
    }
    synchronized (recent) {
      Credentials known = recent.get(sender);
      if (known != null) {
        return known;
      }
    }
    Credentials found = of(sender);
    synchronized (recent) {
      recent.put(sender, found);
      if (recent.size() > KEPT) {
        recent.remove(recent.keySet().iterator().next());
      }
    }
    return found;
  }

  /** Asks about a name's owner, or fails with ENXIO. */
  public Credentials of(String name) {
    Credentials direct = connection.transport().credentialsOf(Names.requireBusName(name));
    if (direct != null) {
      return direct;
    }
    BusMessage reply =
        connection
            .calls()
            .call(
                Headers.driverCall("GetConnectionCredentials"),
                ValueArguments.of("s", name),
                connection.settings().callTimeout());
    Credentials.Builder found = Credentials.builder();
    try {
      StandardInterfaces.readProperties(reply.reader())
          .forEach((key, value) -> take(key, value, found));
    } catch (ValueException e) {
      throw new BusException(Errno.EBADMSG, "The bus sent credentials that make no sense", e);
    } finally {
      reply.closeDescriptors(); // Newer buses attach a pidfd.
    }
    return found.build();
  }

  private static void take(String key, Variant value, Credentials.Builder found) {
    switch (key) {
      case "UnixUserID" -> found.uid(value.as(Long.class));
      case "ProcessID" -> found.pid(value.as(Long.class));
      case "UnixGroupIDs" -> found.groups(Arrays.stream(value.as(long[].class)).boxed().toList());
      case "LinuxSecurityLabel" ->
          found.securityLabel(SecurityLabels.decode(value.as(byte[].class)));
      default -> {}
    }
  }
}
