package org.sdbus4j.internal.object;

import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.UnixFd;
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
 *
 * <p>No pidfd is kept, since that many would use up the descriptors of a process. The bus is asked
 * again for each.
 */
public final class Callers {
  private static final int KEPT = 1024;
  private static final String PIDFD = "ProcessFD";

  /** The cookie of every message that dbus-broker makes itself. Other buses count from 1. */
  private static final long BROKER_COOKIE = 0xffff_ffffL;

  private final Connection connection;
  private final Map<String, Credentials> recent = new LinkedHashMap<>(16, 0.75f, true);
  private final String address;
  private volatile @Nullable Boolean hangsUp;

  /** The address is that of the connection, or empty if it has none. */
  public Callers(Connection connection, String address) {
    this.address = address;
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
    if (!connection.transport().passesDescriptors() && hangsUpWhenAsked(name)) {
      String owner = ownerOf(name);
      return Credentials.builder()
          .uid(number("GetConnectionUnixUser", owner))
          .pid(number("GetConnectionUnixProcessID", owner))
          .build();
    }
    return ask(name, facts -> credentials(name, facts)).orElseGet(() -> of(ownerOf(name)));
  }

  /** Empty if a pidfd is on offer under a name that can pass to another process. */
  private Optional<Credentials> credentials(String name, Map<String, Variant> facts) {
    Credentials.Builder found = Credentials.builder();
    facts.forEach((key, value) -> take(key, value, found));
    if (facts.containsKey(PIDFD)) {
      if (!keepsItsOwner(name)) {
        return Optional.empty();
      }
      found.pidfd(() -> ask(name, Callers::pidfd));
    }
    return Optional.of(found.build());
  }

  private static Optional<UnixFd> pidfd(Map<String, Variant> facts) {
    try {
      return Optional.ofNullable(facts.get(PIDFD)).map(fd -> fd.as(UnixFd.class).duplicate());
    } catch (UncheckedIOException e) {
      throw new BusException(Errno.EMFILE, "Cannot keep the pidfd: " + e.getMessage(), e);
    }
  }

  /**
   * From version 34, dbus-broker attaches a pidfd to credentials even for a connection that takes
   * no descriptors, and then hangs up on it. It tells no version, so a second connection tries.
   */
  private boolean hangsUpWhenAsked(String anyName) {
    Boolean known = hangsUp;
    if (known == null) {
      known =
          call("GetNameOwner", anyName, reply -> reply.cookie() == BROKER_COOKIE) && !tryAsking();
      hangsUp = known;
    }
    return known;
  }

  private boolean tryAsking() {
    Duration timeout = Duration.ofNanos(connection.settings().callTimeout());
    try (Bus trial =
        Bus.builder()
            .address(address)
            .passDescriptors(false)
            .connectTimeout(timeout)
            .callTimeout(timeout)
            .connect()) {
      String own = trial.uniqueName();
      trial.call(
          Names.DRIVER, Names.DRIVER_PATH, Names.DRIVER, "GetConnectionCredentials", "s", own);
      return true;
    } catch (BusException e) {
      if (e.errno() == Errno.EINTR) {
        throw e;
      }
      return false;
    }
  }

  private long number(String member, String name) {
    return call(member, name, reply -> reply.reader().readUnsignedInt());
  }

  private static boolean keepsItsOwner(String name) {
    return name.startsWith(":") || name.equals(Names.DRIVER);
  }

  private String ownerOf(String name) {
    if (keepsItsOwner(name)) {
      return name;
    }
    String owner = call("GetNameOwner", name, reply -> reply.reader().readString());
    if (!owner.startsWith(":")) {
      throw new BusException(Errno.EBADMSG, "The bus gave no unique name as the owner of " + name);
    }
    return owner;
  }

  private <T> T ask(String name, Function<Map<String, Variant>, T> reading) {
    return call(
        "GetConnectionCredentials",
        name,
        reply -> reading.apply(StandardInterfaces.readProperties(reply.reader())));
  }

  private <T> T call(String member, String name, Function<BusMessage, T> reading) {
    BusMessage reply =
        connection
            .calls()
            .call(
                Headers.driverCall(member),
                ValueArguments.of("s", name),
                connection.settings().callTimeout());
    try {
      return reading.apply(reply);
    } catch (ValueException e) {
      throw new BusException(Errno.EBADMSG, "The bus sent credentials that make no sense", e);
    } finally {
      reply.closeDescriptors();
    }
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
