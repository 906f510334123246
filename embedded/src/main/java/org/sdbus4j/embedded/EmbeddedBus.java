package org.sdbus4j.embedded;

import org.sdbus4j.embedded.internal.EmbeddedProvider;
import org.sdbus4j.embedded.internal.MountedDomain;
import org.sdbus4j.embedded.internal.model.DomainLimits;
import org.sdbus4j.embedded.internal.model.Identity;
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
 * messages unread. Messages are delivered on their senders' threads. Native code is loaded only
 * once a file descriptor is passed. Any thread may use it, and it runs until it is closed.
 */
public final class EmbeddedBus implements AutoCloseable {
  private final MountedDomain domain;
  private final String address;

  private EmbeddedBus(MountedDomain domain, String address) {
    this.domain = domain;
    this.address = address;
  }

  /**
   * Starts a new bus, which shares nothing with any other.
   *
   * @throws org.sdbus4j.BusException if {@code /proc} does not tell who this process is
   */
  public static EmbeddedBus start() {
    Identity self = Identity.own();
    String name = self.user().effective() + "-embedded";
    MountedDomain domain = new MountedDomain(DomainLimits.GENEROUS);
    // The maker's handle is not kept: it holds nothing, and the bus ends with its domain.
    Nodes.makeBus(MountedDomain.opener(self), domain.mountPoint(), name, 0, Nodes.USUAL_BLOOM);
    return new EmbeddedBus(
        domain, EmbeddedProvider.address(domain.mountPoint() + "/" + name + "/bus"));
  }

  /** The address for {@link org.sdbus4j.Bus#connect}. It is good in this JVM only. */
  public String address() {
    return address;
  }

  /**
   * Shuts the bus down. Its connections are lost, as when a daemon ends, and their pending calls
   * fail. Further calls do nothing.
   */
  @Override
  public void close() {
    domain.close();
  }

  @Override
  public String toString() {
    return "EmbeddedBus[" + address + "]";
  }
}
