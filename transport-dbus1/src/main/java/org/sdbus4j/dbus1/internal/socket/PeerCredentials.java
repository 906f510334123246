package org.sdbus4j.dbus1.internal.socket;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.internal.support.SecurityLabels;
import org.sdbus4j.linux.internal.ErrnoException;
import org.sdbus4j.linux.internal.StreamSocket;

/** Reads who the peer of a socket was when it connected or listened, as the kernel recorded it. */
final class PeerCredentials {
  private static final int ENFILE = 23;

  private PeerCredentials() {}

  static Credentials of(StreamSocket socket) {
    Credentials.Builder peer = Credentials.builder();
    ByteBuffer ids = socket.option(StreamSocket.SO_PEERCRED);
    if (ids != null) {
      long pid = nextId(ids);
      long uid = nextId(ids);
      long gid = nextId(ids);
      peer.uid(uid).gid(gid).pidfd(() -> openPidfd(socket));
      // A process in another pid namespace has no number here.
      if (pid != 0) {
        peer.pid(pid);
      }
      ByteBuffer supplementary = socket.option(StreamSocket.SO_PEERGROUPS);
      if (supplementary != null) {
        peer.groups(groups(gid, supplementary));
      }
    }
    return peer.securityLabel(labelOf(socket)).build();
  }

  static @Nullable String labelOf(StreamSocket socket) {
    ByteBuffer label = socket.option(StreamSocket.SO_PEERSEC);
    if (label == null) {
      return null;
    }
    byte[] reported = new byte[label.limit()];
    label.get(0, reported);
    return SecurityLabels.decode(reported);
  }

  private static Optional<UnixFd> openPidfd(StreamSocket socket) {
    try {
      UnixFd pidfd = socket.openPeerPidfd();
      if (pidfd == null) {
        throw new BusException(Errno.ECONNRESET, "The connection to the peer is closed");
      }
      return Optional.of(pidfd);
    } catch (ErrnoException e) {
      if (e.errno() == Errno.EMFILE || e.errno() == ENFILE || e.errno() == Errno.ENOMEM) {
        throw new BusException(e.errno(), String.valueOf(e.getMessage()), e);
      }
      // The kernel lacks the option, or has no pidfd for a process that is gone.
      return Optional.empty();
    }
  }

  private static List<Long> groups(long primary, ByteBuffer supplementary) {
    TreeSet<Long> groups = new TreeSet<>();
    groups.add(primary);
    while (supplementary.hasRemaining()) {
      groups.add(nextId(supplementary));
    }
    return new ArrayList<>(groups);
  }

  private static long nextId(ByteBuffer ids) {
    return Integer.toUnsignedLong(ids.getInt());
  }
}
