package org.sdbus4j.dbus1.internal.socket;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.System.Logger.Level;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Credentials;
import org.sdbus4j.Metadata;
import org.sdbus4j.NetworkLabel;
import org.sdbus4j.internal.support.SecurityLabels;
import org.sdbus4j.internal.support.TransportLog;
import org.sdbus4j.linux.internal.StreamSocket;

/**
 * Reads the labels of an accepted TCP connection. Only its first packet counts, since a peer can
 * change the option later.
 */
final class TcpLabels {
  private static final List<String> AMBIENT_FILES =
      List.of("/sys/fs/smackfs/ambient", "/smack/ambient");
  private static final int MAX_LABEL = 255;
  private static final int IPV4_HEADER = 20;
  private static final int IPV6_HEADER = 40;
  private static final int IPV6_NEXT_HEADER = 6;
  private static final int HOP_BY_HOP = 0;

  private TcpLabels() {}

  static Credentials of(StreamSocket socket) {
    return of(PeerCredentials.labelOf(socket), socket.savedSyn(), ambientLabel());
  }

  /**
   * @param reported what SO_PEERSEC says
   * @param ambient the label that Smack gives to packets that have none, or null if it is unknown
   */
  static Credentials of(@Nullable String reported, byte[] syn, @Nullable String ambient) {
    Credentials.Builder peer = Credentials.builder();
    Optional<NetworkLabel> option = optionIn(syn);
    option.ifPresent(label -> peer.put(Metadata.NETWORK_LABEL, label));
    // Smack sets no label for IPv6, and Linux 6.1 was seen to report "?" all the same.
    if (versionOf(syn) == 4) {
      // Any label may be the ambient one. If that is unknown, only a packet's own label is safe.
      boolean own = ambient == null ? option.isPresent() : !ambient.equals(reported);
      // Smack allows "@" everything, and one host entry can give it to the whole network.
      peer.securityLabel(own && !"@".equals(reported) ? reported : null);
    }
    return peer.build();
  }

  private static int versionOf(byte[] syn) {
    return syn.length == 0 ? 0 : syn[0] >> 4;
  }

  /** The kernel has checked the lengths of these headers. */
  private static Optional<NetworkLabel> optionIn(byte[] syn) {
    int version = versionOf(syn);
    try {
      if (version == 4) {
        return NetworkLabel.ofIpOptions(Arrays.copyOfRange(syn, IPV4_HEADER, 4 * (syn[0] & 0xf)));
      }
      if (version == 6 && syn[IPV6_NEXT_HEADER] == HOP_BY_HOP) {
        int end = IPV6_HEADER + 8 * (Byte.toUnsignedInt(syn[IPV6_HEADER + 1]) + 1);
        return NetworkLabel.ofHopByHop(Arrays.copyOfRange(syn, IPV6_HEADER, end));
      }
    } catch (IllegalArgumentException e) {
      // Not a warning, since anybody on the network could fill the log.
      TransportLog.log(Level.DEBUG, "A TCP client's network label is ignored", e);
    }
    return Optional.empty();
  }

  /** Read for each client, since it can change. */
  private static @Nullable String ambientLabel() {
    for (String file : AMBIENT_FILES) {
      try (InputStream input = new FileInputStream(file)) {
        // smackfs refuses a read that has no room for the whole label.
        byte[] label = new byte[MAX_LABEL + 1];
        return input.read(label) > 0 ? SecurityLabels.decode(label) : null;
      } catch (IOException notMountedHere) {
        // Try the other place.
      }
    }
    return null;
  }
}
