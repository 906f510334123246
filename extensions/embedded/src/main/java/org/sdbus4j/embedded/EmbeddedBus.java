package org.sdbus4j.embedded;

import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.embedded.internal.EmbeddedProvider;
import org.sdbus4j.embedded.internal.Identities;
import org.sdbus4j.embedded.internal.MountedDomain;
import org.sdbus4j.embedded.internal.bridge.Bridge;
import org.sdbus4j.embedded.internal.model.DomainLimits;
import org.sdbus4j.embedded.internal.model.Identity;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.connection.Nodes;

/**
 * A private message bus that runs inside this JVM, with no daemon and no kernel module.
 *
 * <pre>{@code
 * try (EmbeddedBus embedded = EmbeddedBus.start();
 *     Bus bus = Bus.connect(embedded.address())) {
 *   bus.requestName("org.example.App");
 * }
 * }</pre>
 *
 * <p>It behaves as a kdbus bus, with far higher limits: a connection may have 256 MiB or a million
 * messages unread. Every connection may own any name and call anyone. Messages are delivered on
 * their senders' threads. Native code is loaded only once a file descriptor is passed or {@link
 * #classicAddress} is used. The bus is thread-safe, and runs until it is closed.
 */
public final class EmbeddedBus implements AutoCloseable {
  private final MountedDomain domain = new MountedDomain(DomainLimits.GENEROUS);
  private final String endpoint;
  private final Bridge.Settings classic;

  // Guarded by the lock.
  private final Object lock = new Object();
  private @Nullable Bridge bridge;
  private boolean closed;

  private EmbeddedBus(Identity self, Bridge.Settings classic) {
    String name = self.user().effective() + "-embedded";
    // The maker's handle is not kept: it holds nothing, and the bus ends with its domain.
    Nodes.makeBus(
        MountedDomain.opener(self),
        domain.mountPoint(),
        name,
        Kdbus.MAKE_ACCESS_WORLD,
        Nodes.USUAL_BLOOM);
    this.endpoint = domain.mountPoint() + "/" + name + "/bus";
    this.classic = classic;
  }

  /** Starts a new bus, which shares nothing with any other. */
  public static EmbeddedBus start() {
    return builder().start();
  }

  /** Returns a builder, to configure the socket for classic D-Bus clients. */
  public static Builder builder() {
    return new Builder();
  }

  /** The address for {@link org.sdbus4j.Bus#connect}. It is valid in this JVM only. */
  public String address() {
    return EmbeddedProvider.address(endpoint);
  }

  /**
   * Like {@link #address()}, but connections to this address have the given uid, gid, pid, groups
   * and security label, and no capabilities. Use it to test guards. The uid, gid and pid default to
   * those of this process; the groups and the label default to none.
   *
   * @throws BusException with EINVAL if an id needs more than 32 bits, or if the label is empty,
   *     has a NUL or is longer than 4095 bytes
   */
  public String address(Credentials identity) {
    return address().concat(Identities.addressKeys(identity));
  }

  /**
   * The address of a Unix socket on this bus, for any D-Bus program of this user. Peers see each
   * client's credentials as the kernel reports them for its socket. The first call creates the
   * socket, in a new folder that only this user may enter.
   *
   * <p>The manual has the main differences from dbus-daemon. These are the smaller ones:
   *
   * <ul>
   *   <li>Signals and replies always arrive with {@code NO_REPLY_EXPECTED}.
   *   <li>Monitors see each {@code Hello} with serial 1, and never see their own disconnection.
   *       They miss messages that the bus refuses, and messages with descriptors that go to the bus
   *       or to nobody.
   *   <li>{@code Features} does not list {@code SystemdActivation}, because there is no activation.
   *   <li>After a client disconnects, its calls to a receiver with a full queue wait at most 25 s.
   *       Only the client's unique name remains during that time.
   * </ul>
   *
   * @throws BusException if the socket cannot be created, or if the bus was closed before the first
   *     call
   */
  public String classicAddress() {
    synchronized (lock) {
      if (bridge == null) {
        if (closed) {
          throw new BusException(Errno.ENOTCONN, "The embedded bus has been closed");
        }
        bridge = new Bridge(endpoint, classic);
      }
      return bridge.address();
    }
  }

  /**
   * Shuts the bus down and removes its socket. Its connections are lost, as when a daemon ends, and
   * their pending calls fail. Further calls do nothing.
   */
  @Override
  public void close() {
    Bridge open;
    synchronized (lock) {
      open = closed ? null : bridge;
      closed = true;
    }
    // The bus goes first, so that nobody takes its end for the death of a classic client.
    domain.close();
    if (open != null) {
      open.close();
    }
  }

  @Override
  public String toString() {
    return "EmbeddedBus[" + address() + "]";
  }

  /** The settings of a bus's classic socket. One builder may start many buses. */
  public static final class Builder {
    private @Nullable String address;
    private @Nullable Predicate<Credentials> others;
    private @Nullable Function<Credentials, @Nullable String> labels;

    private Builder() {}

    /**
     * Listens from the start on a {@code unix:} address, such as {@code unix:path=/run/app/bus}.
     * Each client's uid is checked there too.
     */
    public Builder classicAddress(String address) {
      this.address = Objects.requireNonNull(address, "address");
      return this;
    }

    /**
     * Also accepts classic clients of other users, if the predicate returns true. Those clients may
     * then own any name and call anyone, but not monitor. Several threads may run the predicate at
     * once.
     */
    public Builder allow(Predicate<Credentials> others) {
      this.others = Objects.requireNonNull(others, "others");
      return this;
    }

    /**
     * Gives each classic client the security label that the function picks from its real
     * credentials, or none for null. If the function throws, the client's Hello fails. Several
     * threads may run it at once.
     */
    public Builder labelClassicClients(Function<Credentials, @Nullable String> labels) {
      this.labels = Objects.requireNonNull(labels, "labels");
      return this;
    }

    /**
     * Starts a new bus, which shares nothing with any other.
     *
     * @throws BusException if the bus cannot listen on the address that it was given
     */
    public EmbeddedBus start() {
      if (address != null && !address.startsWith("unix:")) {
        throw new BusException(
            Errno.EINVAL,
            "Only a unix: socket tells who its clients are, so the bus cannot listen on "
                + address);
      }
      EmbeddedBus bus =
          new EmbeddedBus(Identity.own(), new Bridge.Settings(address, others, labels));
      try {
        if (address != null) {
          var unused = bus.classicAddress();
        }
        return bus;
      } catch (RuntimeException e) {
        bus.close();
        throw e;
      }
    }
  }
}
