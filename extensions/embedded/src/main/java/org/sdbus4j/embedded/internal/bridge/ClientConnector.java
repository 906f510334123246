package org.sdbus4j.embedded.internal.bridge;

import java.time.Duration;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.embedded.internal.Identities;
import org.sdbus4j.embedded.internal.MountedDomain;
import org.sdbus4j.embedded.internal.model.Identity;
import org.sdbus4j.embedded.internal.model.RemoteClient;
import org.sdbus4j.kdbus.internal.connection.Hello;
import org.sdbus4j.kdbus.internal.connection.KdbusTransport;
import org.sdbus4j.spi.Transport;

/** Opens kdbus connections in the name of the process at the other end of a socket. */
final class ClientConnector {
  /** Only a classic client knows how long it means to wait. */
  private static final Duration NO_LIMIT = Duration.ofNanos(Transport.FOREVER);

  private final String endpoint;
  private final Transport socket;
  private final @Nullable Function<Credentials, @Nullable String> labels;

  ClientConnector(
      String endpoint, Transport socket, @Nullable Function<Credentials, @Nullable String> labels) {
    this.endpoint = endpoint;
    this.socket = socket;
    this.labels = labels;
  }

  KdbusTransport connect(RemoteClient client) {
    Credentials peer = socket.peerCredentials();
    String label = labels == null ? peer.securityLabel().orElse(null) : labels.apply(peer);
    return open(Identities.of(peer, label), false, client);
  }

  /** As on dbus-daemon, only root and the bus's own user may monitor. */
  KdbusTransport monitor(RemoteClient client) {
    long uid = socket.peerCredentials().uid().orElse(-1);
    if (uid != 0 && uid != Identity.own().user().effective()) {
      throw new BusException(Errno.EACCES, "Only root and the bus's own user may monitor it");
    }
    return open(Identity.own(), true, client);
  }

  private KdbusTransport open(Identity who, boolean monitor, RemoteClient client) {
    // Nothing is claimed at HELLO: claims hold no groups, and do not travel with messages.
    Credentials noClaims = Credentials.builder().build();
    Hello hello = new Hello(null, socket.passesDescriptors(), monitor, NO_LIMIT, false, noClaims);
    return KdbusTransport.open(MountedDomain.opener(who, client), endpoint, hello);
  }
}
