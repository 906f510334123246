package org.sdbus4j.stress.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.dbus1.internal.sasl.SaslClient;
import org.sdbus4j.dbus1.internal.sasl.SaslClient.Proof;
import org.sdbus4j.dbus1.internal.sasl.SaslServer;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.socket.ConnectDeadline;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.internal.support.ListenSettings;
import org.sdbus4j.spi.ListenOptions;

/** What a peer says in the handshake, to both sides. A server never lets another user in. */
final class Sasl implements Target {
  private static final String GUID = "0123456789abcdef0123456789abcdef";
  private static final Duration TIMEOUT = Duration.ofMinutes(1);
  private static final ListenOptions OPTIONS =
      new ListenSettings(true, false, null, TIMEOUT, Long.MAX_VALUE, false);
  private static final long OWN_UID = 1000;

  private interface Side {
    void run(ConnectDeadline deadline) throws IOException;
  }

  @Override
  public void accept(byte[] input) {
    passes(
        deadline ->
            new SaslServer(GUID, OPTIONS, OWN_UID, new Script(input, OWN_UID)).run(deadline));
    Target.require(
        !passes(
            deadline -> new SaslServer(GUID, OPTIONS, OWN_UID, new Script(input, 7)).run(deadline)),
        "another user got in");
    List<Proof> proofs = List.of(Proof.SOCKET_OWNER, Proof.UID, Proof.COOKIE);
    passes(deadline -> new SaslClient(proofs, true, GUID).run(new Script(input, 0), deadline));
  }

  @Override
  public List<byte[]> seeds() {
    return List.of(
            "\0AUTH EXTERNAL 31303030\r\nNEGOTIATE_UNIX_FD\r\nBEGIN\r\n",
            "\0AUTH\r\nAUTH ANONYMOUS 61\r\nAUTH EXTERNAL\r\nCANCEL\r\nERROR\r\nAUTH EXTERNAL\r\nDATA\r\nBEGIN\r\n",
            "DATA\r\nOK " + GUID + "\r\nAGREE_UNIX_FD\r\n",
            "REJECTED DBUS_COOKIE_SHA1\r\nDATA 6374782031206162\r\nOK " + GUID + "\r\nERROR\r\n")
        .stream()
        .map(text -> text.getBytes(ISO_8859_1))
        .toList();
  }

  private static boolean passes(Side side) {
    try {
      side.run(new ConnectDeadline(TIMEOUT));
      return true;
    } catch (IOException | BusException refused) {
      return false;
    }
  }

  /** A peer that says the input and hangs up. */
  private static final class Script implements ByteStream {
    private final ByteBuffer input;
    private final long uid;

    Script(byte[] input, long uid) {
      this.input = ByteBuffer.wrap(input);
      this.uid = uid;
    }

    @Override
    public int read(byte[] target, int offset, int length, Collection<UnixFd> descriptors) {
      int count = Math.min(length, input.remaining());
      input.get(target, offset, count);
      return count == 0 ? -1 : count;
    }

    @Override
    public int write(byte[] source, int offset, int length, List<UnixFd> descriptors) {
      return length;
    }

    @Override
    public Credentials peerCredentials() {
      return Credentials.builder().uid(uid).build();
    }

    @Override
    public int maxDescriptors() {
      return 1;
    }

    @Override
    public boolean await(boolean in, boolean out, long timeoutNanos) {
      return true;
    }

    @Override
    public boolean watch(long timeoutNanos) {
      return true;
    }

    @Override
    public void endOutput() {}

    @Override
    public void wakeReader() {}

    @Override
    public void muteWatcher(boolean muted) {}

    @Override
    public void wakeWatcher() {}

    @Override
    public void close() {}
  }
}
