package org.sdbus4j.dbus1.internal.sasl;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.socket.ConnectDeadline;
import org.sdbus4j.internal.support.ThisUser;

/**
 * The client's side of SASL. It sends no command while an answer is due: a proxy such as Flatpak's
 * may hang up on what is sent ahead, and others drop it, which only a timeout would show.
 */
public final class SaslClient {
  private static final int GUID_LENGTH = 32;
  private static final String EXTERNAL = "EXTERNAL";
  private static final String COOKIES = "DBUS_COOKIE_SHA1";
  private static final String ANONYMOUS = "ANONYMOUS";

  /** A way to say who the client is. */
  public enum Proof {
    /**
     * Names no uid. The server takes the one that the kernel reports, which is right even where the
     * two ends number their users differently. Where the kernel reports none, dbus-daemon says OK
     * all the same, and hangs up after BEGIN.
     */
    SOCKET_OWNER(EXTERNAL),
    /** Names this process's uid, which the server checks at once. */
    UID(EXTERNAL),
    COOKIE(COOKIES),
    NONE(ANONYMOUS);

    private final String mechanism;

    Proof(String mechanism) {
      this.mechanism = mechanism;
    }
  }

  private final List<Proof> proofs;
  private final boolean wantsDescriptors;
  private final @Nullable String expectedGuid;
  private @Nullable BusException refusal;
  private @Nullable BusException keyringFault;
  private String serverGuid = "";
  private boolean triedCookie;
  private boolean unchecked;

  /**
   * Makes a client for one connection. It tries the proofs in order, as far as the server offers
   * them, and insists on the server's guid, if one is given.
   */
  public SaslClient(List<Proof> proofs, boolean wantsDescriptors, @Nullable String expectedGuid) {
    this.proofs = proofs;
    this.wantsDescriptors = wantsDescriptors;
    this.expectedGuid = requireGuid(expectedGuid);
  }

  /** Passes on the guid of an address, or fails with EINVAL. */
  public static @Nullable String requireGuid(@Nullable String guid) {
    if (guid != null && !isGuid(guid)) {
      throw new BusException(
          Errno.EINVAL, "Invalid guid '" + guid + "' in an address: expected 32 hex digits");
    }
    return guid;
  }

  /**
   * Authenticates up to BEGIN, and reads not one byte more than the server's answers.
   *
   * @return whether both ends agreed to pass descriptors
   * @throws BusException EPERM if the server refuses or is the wrong one, EPROTO if it talks
   *     nonsense, ETIMEDOUT or EINTR
   */
  public boolean run(ByteStream stream, ConnectDeadline deadline) throws IOException {
    SaslLines lines = new SaslLines(stream, deadline);
    serverGuid = requireExpectedServer(authenticate(lines));
    boolean descriptors = false;
    if (wantsDescriptors) {
      String answer = ask(lines, "NEGOTIATE_UNIX_FD");
      descriptors = is("AGREE_UNIX_FD", answer);
      if (!descriptors && !is("ERROR", answer)) {
        throw unexpected(answer);
      }
    }
    lines.send("BEGIN");
    return descriptors;
  }

  /**
   * Why the server did not take this process for its user, if it then said OK to {@link
   * Proof#SOCKET_OWNER}. That is the real cause of a hang-up that follows.
   */
  public @Nullable BusException earlierRefusal() {
    return unchecked ? refusal : null;
  }

  /** The guid that the server gave in {@link #run}, in lower case. */
  public String serverGuid() {
    return serverGuid;
  }

  /** Returns the server's OK. */
  private String authenticate(SaslLines lines) throws IOException {
    String answer = null;
    for (Proof proof : proofs) {
      if (answer != null && !offers(answer, proof.mechanism)) {
        continue;
      }
      answer =
          attempt(lines, (answer == null ? "\0AUTH " : "AUTH ").concat(proof.mechanism), proof);
      if (is("OK", answer)) {
        unchecked = proof == Proof.SOCKET_OWNER;
        return answer;
      }
      // The specification lets a server refuse a mechanism with either.
      if (!is("REJECTED", answer) && !is("ERROR", answer)) {
        throw unexpected(answer);
      }
      // Once cookies are on offer, their failure is the one that the user can do something about.
      if (!triedCookie) {
        refusal = refused(proof, answer);
        triedCookie = proof == Proof.COOKIE;
      }
    }
    throw Objects.requireNonNull(refusal);
  }

  private String attempt(SaslLines lines, String command, Proof proof) throws IOException {
    String claim = "";
    if (proof != Proof.SOCKET_OWNER) {
      claim = " " + SaslLines.hex(proof == Proof.NONE ? "sdbus4j" : Long.toString(ThisUser.uid()));
    }
    String answer = ask(lines, command.concat(claim));
    if (!is("DATA", answer)) {
      return answer;
    }
    return proof == Proof.COOKIE ? proveCookie(lines, answer) : ask(lines, "DATA");
  }

  private String proveCookie(SaslLines lines, String challenge) throws IOException {
    String response;
    try {
      byte[] request = HexFormat.of().parseHex(challenge.substring("DATA".length()).trim());
      response = Keyring.ofThisUser().answer(new String(request, ISO_8859_1));
    } catch (IllegalArgumentException e) {
      throw unexpected(challenge);
    } catch (BusException e) {
      if (e.errno() == Errno.EPROTO) {
        throw e;
      }
      keyringFault = e;
      return ask(lines, "CANCEL");
    }
    return ask(lines, "DATA " + SaslLines.hex(response));
  }

  private static String ask(SaslLines lines, String command) throws IOException {
    lines.send(command);
    return lines.next();
  }

  private BusException refused(Proof proof, String answer) {
    String hint =
        offers(answer, ANONYMOUS) && proof != Proof.NONE
            ? "; to come in as nobody, use anonymous(true)"
            : "";
    if (keyringFault != null) {
      return new BusException(Errno.EPERM, keyringFault.getMessage() + hint, keyringFault);
    }
    return new BusException(
        Errno.EPERM,
        "The server refused to authenticate this process (SASL "
            + proof.mechanism
            + "). It answered '"
            + answer
            + "'"
            + hint);
  }

  private static boolean offers(String rejection, String mechanism) {
    return List.of(rejection.split(" ", -1)).contains(mechanism);
  }

  private String requireExpectedServer(String answer) {
    String guid = answer.substring("OK".length()).trim();
    if (!isGuid(guid)) {
      throw unexpected(answer);
    }
    if (expectedGuid != null && !expectedGuid.equalsIgnoreCase(guid)) {
      throw new BusException(
          Errno.EPERM,
          "The server's guid is "
              + guid
              + ", but the address asks for "
              + expectedGuid
              + ". If the bus has restarted, get its new address");
    }
    return guid.toLowerCase(Locale.ROOT);
  }

  private static boolean is(String command, String line) {
    return line.startsWith(command)
        && (line.length() == command.length() || line.charAt(command.length()) == ' ');
  }

  private static boolean isGuid(String text) {
    boolean valid = text.length() == GUID_LENGTH;
    for (int i = 0; valid && i < GUID_LENGTH; i++) {
      valid = HexFormat.isHexDigit(text.charAt(i));
    }
    return valid;
  }

  private static BusException unexpected(String answer) {
    return SaslLines.notSasl("'" + answer.substring(0, Math.min(answer.length(), 200)) + "'");
  }
}
