package org.sdbus4j.dbus1.internal.sasl;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.socket.ConnectDeadline;
import org.sdbus4j.internal.support.ThisUser;

/**
 * The client's side of SASL: EXTERNAL with all commands sent before any answer is read, or else any
 * mechanism step by step.
 *
 * <p>EXTERNAL names no uid. The server then takes the one that the kernel reports, which is right
 * even where the two ends number their users differently.
 */
public final class SaslClient {
  private static final int GUID_LENGTH = 32;
  private static final String COOKIES = "DBUS_COOKIE_SHA1";

  /** A server's refusal of one mechanism. */
  public static final class Rejection extends BusException {
    private static final long serialVersionUID = 1L;

    private final boolean offersCookies;

    private Rejection(String mechanism, String answer) {
      super(
          Errno.EPERM,
          "The server refused to authenticate this process (SASL "
              + mechanism
              + "). It answered '"
              + answer
              + "'"
              + (offers(answer, "ANONYMOUS") && !mechanism.equals("ANONYMOUS")
                  ? "; to come in as nobody, use anonymous(true)"
                  : ""));
      offersCookies = offers(answer, COOKIES);
    }

    /** Whether DBUS_COOKIE_SHA1 is worth a try. */
    public boolean offersCookies() {
      return offersCookies;
    }
  }

  private final boolean wantsDescriptors;
  private final @Nullable String expectedGuid;

  /** Makes a client that insists on the server's guid, if one is given. */
  public SaslClient(boolean wantsDescriptors, @Nullable String expectedGuid) {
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

  /** All that the client has to say. The first message may follow at once. */
  public byte[] request() {
    String commands =
        wantsDescriptors
            ? "\0AUTH EXTERNAL\r\nDATA\r\nNEGOTIATE_UNIX_FD\r\nBEGIN\r\n"
            : "\0AUTH EXTERNAL\r\nDATA\r\nBEGIN\r\n";
    return commands.getBytes(US_ASCII);
  }

  /**
   * Reads the server's answers, and not one byte more.
   *
   * @return whether both ends agreed to pass descriptors
   * @throws BusException EPERM if the server refuses or is the wrong one, EPROTO if it talks
   *     nonsense, or ETIMEDOUT
   */
  public boolean readAnswers(ByteStream stream, ConnectDeadline deadline) throws IOException {
    SaslLines lines = new SaslLines(stream, deadline);
    String answer = lines.next();
    if (is("DATA", answer)) {
      answer = lines.next();
    } else if (is("OK", answer)) {
      // A server that accepts without a challenge has an error for the DATA that it did not ask
      // for.
      String complaint = lines.next();
      if (!is("ERROR", complaint)) {
        throw unexpected(complaint);
      }
    }
    requireAccepted("EXTERNAL", answer);
    return readEnding(stream, deadline);
  }

  /** Authenticates as nobody, or else by EXTERNAL and then by cookie. {@link #ending} follows. */
  public void negotiate(ByteStream stream, ConnectDeadline deadline, boolean anonymous)
      throws IOException {
    SaslLines lines = new SaslLines(stream, deadline);
    String mechanism = anonymous ? "ANONYMOUS" : "EXTERNAL";
    lines.send(anonymous ? "\0AUTH ANONYMOUS " + SaslLines.hex("sdbus4j") : "\0AUTH EXTERNAL");
    String answer = lines.next();
    if (is("DATA", answer)) {
      lines.send("DATA");
      answer = lines.next();
    }
    if (!anonymous && is("REJECTED", answer) && offers(answer, COOKIES)) {
      mechanism = COOKIES;
      answer = proveCookie(lines);
    }
    requireAccepted(mechanism, answer);
  }

  /** The commands that follow {@link #negotiate}. The first message may follow at once. */
  public byte[] ending() {
    return (wantsDescriptors ? "NEGOTIATE_UNIX_FD\r\nBEGIN\r\n" : "BEGIN\r\n").getBytes(US_ASCII);
  }

  /** Reads the answer to {@link #ending}: whether both ends agreed to pass descriptors. */
  public boolean readEnding(ByteStream stream, ConnectDeadline deadline) throws IOException {
    if (!wantsDescriptors) {
      return false;
    }
    String answer = new SaslLines(stream, deadline).next();
    if (!is("AGREE_UNIX_FD", answer) && !is("ERROR", answer)) {
      throw unexpected(answer);
    }
    return is("AGREE_UNIX_FD", answer);
  }

  private static String proveCookie(SaslLines lines) throws IOException {
    lines.send("AUTH " + COOKIES + " " + SaslLines.hex(Long.toString(ThisUser.uid())));
    String answer = lines.next();
    if (!is("DATA", answer)) {
      return answer;
    }
    byte[] request;
    try {
      request = HexFormat.of().parseHex(answer.substring("DATA".length()).trim());
    } catch (IllegalArgumentException e) {
      throw unexpected(answer);
    }
    lines.send(
        "DATA " + SaslLines.hex(Keyring.ofThisUser().answer(new String(request, ISO_8859_1))));
    return lines.next();
  }

  private static boolean offers(String rejection, String mechanism) {
    return List.of(rejection.split(" ", -1)).contains(mechanism);
  }

  private void requireAccepted(String mechanism, String answer) {
    // The specification lets a server refuse a mechanism with either.
    if (is("REJECTED", answer) || is("ERROR", answer)) {
      throw new Rejection(mechanism, answer);
    }
    String guid = is("OK", answer) ? answer.substring("OK".length()).trim() : "";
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
