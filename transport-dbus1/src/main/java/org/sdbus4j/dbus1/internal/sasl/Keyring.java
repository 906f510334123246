package org.sdbus4j.dbus1.internal.sasl;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.util.HexFormat;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.internal.support.ThisUser;

/**
 * The secrets of DBUS_COOKIE_SHA1, in a folder that must be this user's alone. A server chooses a
 * file in that folder, and can name none outside it.
 */
final class Keyring {
  private static final int GROUP_AND_OTHERS = 0x3f;
  private static final int MAX_FILE_SIZE = 64 * 1024;

  private final Path folder;

  Keyring(Path folder) {
    this.folder = folder;
  }

  static Keyring ofThisUser() {
    String home = System.getenv("HOME");
    return new Keyring(
        Path.of(
            home == null || home.isEmpty() ? System.getProperty("user.home") : home,
            ".dbus-keyrings"));
  }

  /** The answer to a server's "context id challenge", which proves that the cookie is known. */
  String answer(String request) {
    String[] parts = request.split(" ", -1);
    if (parts.length != 3
        || !parts[0].matches("[!-~&&[^/\\\\.]]{1,255}")
        || !parts[1].matches("[0-9]{1,19}")) {
      throw SaslLines.notSasl("a cookie request that names no keyring and cookie");
    }
    byte[] random = new byte[16];
    new SecureRandom().nextBytes(random);
    String challenge = HexFormat.of().formatHex(random);
    String proof = parts[2] + ":" + challenge + ":" + cookie(folder.resolve(parts[0]), parts[1]);
    try {
      byte[] digest = MessageDigest.getInstance("SHA-1").digest(proof.getBytes(ISO_8859_1));
      return challenge + " " + HexFormat.of().formatHex(digest);
    } catch (NoSuchAlgorithmException e) {
      throw refusal("this JVM has no SHA-1");
    }
  }

  private String cookie(Path file, String id) {
    try {
      requirePrivate();
      if (!Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS)) {
        throw refusal(file + " is missing, or is not a plain file");
      }
      try (InputStream input = Files.newInputStream(file)) {
        for (String line :
            new String(input.readNBytes(MAX_FILE_SIZE), ISO_8859_1).split("\n", -1)) {
          String[] fields = line.split(" ", -1);
          if (fields.length == 3 && fields[0].equals(id) && !fields[2].isEmpty()) {
            return fields[2];
          }
        }
      }
      throw refusal(file + " has no cookie " + id + ". Client and server must share a home folder");
    } catch (IOException e) {
      throw refusal(
          "cannot read the keyring (" + e + "). Client and server must share a home folder");
    }
  }

  private void requirePrivate() throws IOException {
    // Windows has no modes, and closes a home folder to others by its access list.
    if (folder.getFileSystem().supportedFileAttributeViews().contains("unix")) {
      int mode = (Integer) Files.getAttribute(folder, "unix:mode");
      long owner = Integer.toUnsignedLong((Integer) Files.getAttribute(folder, "unix:uid"));
      if ((mode & GROUP_AND_OTHERS) != 0 || owner != ThisUser.uid()) {
        throw refusal(folder + " must belong to this user and be closed to all others (chmod 700)");
      }
    }
  }

  private static BusException refusal(String cause) {
    return new BusException(Errno.EPERM, "Cannot authenticate with DBUS_COOKIE_SHA1: " + cause);
  }
}
