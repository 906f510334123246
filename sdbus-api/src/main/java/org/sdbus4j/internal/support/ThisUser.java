package org.sdbus4j.internal.support;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;

/**
 * The user that this process runs as, found without native code.
 *
 * <p>Guards rely on it, so only the kernel is believed. The owner of a new file depends on the file
 * system, {@code user.name} on the command line, and the JDK's {@code UnixSystem} can give 0 for a
 * user who has no name.
 */
public final class ThisUser {
  /** Stands for this process's user or group where it has no id. It is far above those in use. */
  public static final long STAND_IN = 4_000_000_000L;

  private ThisUser() {}

  /** The effective user and group id, or neither if the system does not tell. */
  public static Credentials ids() {
    // Not the owner of /proc/self, which is root for a process that must not dump core.
    try (InputStream status = new FileInputStream("/proc/self/status")) {
      Credentials.Builder ids = Credentials.builder();
      for (String line : new String(status.readAllBytes(), ISO_8859_1).split("\n", -1)) {
        if (line.startsWith("Uid:")) {
          ids.uid(Long.parseLong(line.split("\t", -1)[2]));
        } else if (line.startsWith("Gid:")) {
          ids.gid(Long.parseLong(line.split("\t", -1)[2]));
        }
      }
      return ids.build();
    } catch (IOException noProc) {
      return asOwnPeer();
    }
  }

  /** The effective user id, or {@link #STAND_IN} on Windows, whose users have none. */
  public static long uid() {
    Credentials ids = ids();
    if (ids.uid().isEmpty() && !isWindows()) {
      throw new BusException(
          Errno.EIO,
          "Cannot find this process's user id. That needs /proc, or else a folder in which a Unix"
              + " socket can be made, and java.io.tmpdir is "
              + System.getProperty("java.io.tmpdir"));
    }
    return ids.uid().orElse(STAND_IN);
  }

  /** The user's name, or the id of a user who has none. */
  public static String name() {
    String name = System.getProperty("user.name", "?");
    return name.equals("?") ? Long.toString(uid()) : name;
  }

  /** Whether users have no numeric ids here, and sockets do not tell who is at the other end. */
  public static boolean isWindows() {
    return System.getProperty("os.name", "").startsWith("Windows");
  }

  /** Connects to a socket of its own, in a folder where no other user can replace it. */
  private static Credentials asOwnPeer() {
    // An interrupt would close the channels, though nothing here waits.
    boolean interrupted = Thread.interrupted();
    try {
      Path folder = Files.createTempDirectory("sdbus4j-");
      Path file = folder.resolve("id");
      try (ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
          SocketChannel client =
              SocketChannel.open(server.bind(UnixDomainSocketAddress.of(file)).getLocalAddress())) {
        return JdkCredentials.of(client);
      } finally {
        Files.deleteIfExists(file);
        Files.delete(folder);
      }
    } catch (IOException | UnsupportedOperationException unknown) {
      return Credentials.builder().build();
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
