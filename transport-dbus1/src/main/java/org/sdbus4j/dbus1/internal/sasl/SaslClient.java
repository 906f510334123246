package org.sdbus4j.dbus1.internal.sasl;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.socket.Deadline;

/**
 * The client's side of SASL EXTERNAL, with all of its commands sent before any answer is read.
 *
 * <p>It names no uid. The server then takes the one that the kernel reports, which is right even
 * where the two ends number their users differently.
 */
public final class SaslClient {
  private static final int GUID_LENGTH = 32;

  private final boolean wantsDescriptors;
  private final @Nullable String expectedGuid;

  /** Makes a client that insists on the server's guid, if one is given. */
  public SaslClient(boolean wantsDescriptors, @Nullable String expectedGuid) {
    if (expectedGuid != null && !isGuid(expectedGuid)) {
      throw new BusException(
          Errno.EINVAL,
          "Invalid guid '" + expectedGuid + "' in an address: expected 32 hex digits");
    }
    this.wantsDescriptors = wantsDescriptors;
    this.expectedGuid = expectedGuid;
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
  public boolean readAnswers(ByteStream stream, Deadline deadline) throws IOException {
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
    requireAccepted(answer);
    if (!wantsDescriptors) {
      return false;
    }
    answer = lines.next();
    if (!is("AGREE_UNIX_FD", answer) && !is("ERROR", answer)) {
      throw unexpected(answer);
    }
    return is("AGREE_UNIX_FD", answer);
  }

  private void requireAccepted(String answer) {
    if (is("REJECTED", answer)) {
      throw new BusException(
          Errno.EPERM,
          "The server refused to authenticate this process by its user id (SASL EXTERNAL). It"
              + " answered '"
              + answer
              + "'");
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
