package org.sdbus4j.internal.support;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import jdk.net.ExtendedSocketOptions;
import jdk.net.UnixDomainPrincipal;
import org.sdbus4j.Credentials;

/** Reads what the JDK tells of a socket's peer: the user and the group, if it is a Unix socket. */
public final class JdkCredentials {
  private static final AtomicBoolean WARNED = new AtomicBoolean();

  private JdkCredentials() {}

  public static Credentials of(SocketChannel channel) {
    Credentials.Builder peer = Credentials.builder();
    try {
      if (channel.getLocalAddress() instanceof UnixDomainSocketAddress
          && hasModule()
          && channel.supportedOptions().contains(ExtendedSocketOptions.SO_PEERCRED)
          && hashCodesAreIds()) {
        UnixDomainPrincipal ids = channel.getOption(ExtendedSocketOptions.SO_PEERCRED);
        peer.uid(Integer.toUnsignedLong(ids.user().hashCode()));
        peer.gid(Integer.toUnsignedLong(ids.group().hashCode()));
      }
    } catch (IOException closed) {
      // Nothing is known then, and an unknown peer is trusted with nothing.
    }
    return peer.build();
  }

  private static boolean hasModule() {
    boolean present = ModuleLayer.boot().findModule("jdk.net").isPresent();
    if (!present && !WARNED.getAndSet(true)) {
      System.getLogger("org.sdbus4j")
          .log(
              Level.WARNING,
              "The user of a peer on the JDK's sockets is unknown, since the JDK module jdk.net is missing. Add it with --add-modules");
    }
    return present;
  }

  /** A principal shows its number only as its hash code. No JDK promises that, so it is checked. */
  private static boolean hashCodesAreIds() throws IOException {
    Map<String, Object> file = Files.readAttributes(Path.of("/"), "unix:uid,gid,owner,group");
    return Objects.equals(file.get("uid"), Objects.hashCode(file.get("owner")))
        && Objects.equals(file.get("gid"), Objects.hashCode(file.get("group")));
  }
}
