package org.sdbus4j.dbus1.internal.sasl;

import java.io.IOException;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.socket.ConnectDeadline;
import org.sdbus4j.spi.ListenOptions;

/**
 * The server's side of SASL, for one client: EXTERNAL, and ANONYMOUS if that is allowed.
 *
 * <p>Who a client is comes from the kernel alone. Nothing behind BEGIN is read.
 */
public final class SaslServer {
  private static final int MAX_COMMANDS = 32;

  private final String guid;
  private final ListenOptions options;
  private final long ownUid;
  private final ByteStream stream;

  /** The mechanism that waits for the client's DATA. */
  private @Nullable String challenged;

  private boolean accepted;
  private boolean descriptors;

  public SaslServer(String guid, ListenOptions options, long ownUid, ByteStream stream) {
    this.guid = guid;
    this.options = options;
    this.ownUid = ownUid;
    this.stream = stream;
  }

  /**
   * Answers the client until it is authenticated and says BEGIN, or throws.
   *
   * @return whether both ends agreed to pass descriptors
   */
  public boolean run(ConnectDeadline deadline) throws IOException {
    SaslLines lines = new SaslLines(stream, deadline);
    if (lines.nextByte() != 0) {
      throw new BusException(Errno.EPROTO, "The client did not start with a NUL byte");
    }
    for (int i = 0; i < MAX_COMMANDS; i++) {
      String[] words = lines.next().split(" ", 3);
      if (words[0].equals("BEGIN")) {
        if (accepted) {
          return descriptors;
        }
        break;
      }
      lines.send(
          answer(words[0], words.length > 1 ? words[1] : "", words.length > 2 ? words[2] : ""));
    }
    throw new BusException(Errno.EPERM, "The client did not authenticate");
  }

  private String answer(String command, String first, String second) {
    return switch (command) {
      case "AUTH" -> accepted || challenged != null ? "ERROR" : start(first, second);
      case "DATA" -> challenged == null ? "ERROR" : decide(challenged, first);
      case "CANCEL", "ERROR" -> reject();
      case "NEGOTIATE_UNIX_FD" -> {
        descriptors = accepted && options.passDescriptors() && stream.maxDescriptors() > 0;
        yield descriptors ? "AGREE_UNIX_FD" : "ERROR";
      }
      default -> "ERROR";
    };
  }

  private String start(String mechanism, String response) {
    if (response.isEmpty() && (mechanism.equals("EXTERNAL") || isAnonymous(mechanism))) {
      challenged = mechanism;
      return "DATA";
    }
    return decide(mechanism, response);
  }

  private String decide(String mechanism, String response) {
    challenged = null;
    accepted = isAnonymous(mechanism) || (mechanism.equals("EXTERNAL") && admits(response));
    return accepted ? "OK " + guid : reject();
  }

  private boolean isAnonymous(String mechanism) {
    return options.anonymous() && mechanism.equals("ANONYMOUS");
  }

  private boolean admits(String claim) {
    Credentials peer = stream.peerCredentials();
    if (peer.uid().isEmpty()) {
      return false;
    }
    long uid = peer.uid().getAsLong();
    Predicate<Credentials> others = options.others();
    return (claim.isEmpty() || claim.equals(SaslLines.hex(Long.toString(uid))))
        && (uid == ownUid || (others != null && others.test(peer)));
  }

  private String reject() {
    challenged = null;
    accepted = false;
    descriptors = false;
    return options.anonymous() ? "REJECTED EXTERNAL ANONYMOUS" : "REJECTED EXTERNAL";
  }
}
