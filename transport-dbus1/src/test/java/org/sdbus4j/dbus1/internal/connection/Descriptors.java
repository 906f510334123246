package org.sdbus4j.dbus1.internal.connection;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import jnr.unixsocket.UnixSocketChannel;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.spi.Body;

/** Real descriptors for tests, and what the kernel says about them. */
final class Descriptors {
  private Descriptors() {}

  /** A descriptor with an {@link #identity} of its own. */
  static UnixFd open() throws IOException {
    return UnixFd.adopt(UnixSocketChannel.open().getFD());
  }

  /** A body of type {@code ah}. */
  static Body bodyOf(List<UnixFd> descriptors) {
    return Body.of(
        Variant.build(
            Type.of("(ah)"),
            writer -> {
              writer.openTuple();
              writer.openArray();
              descriptors.forEach(writer::writeUnixFd);
              writer.closeContainer();
              writer.closeContainer();
            }));
  }

  /** What a descriptor refers to, which its duplicates share. */
  static String identity(UnixFd descriptor) {
    return target(Path.of("/proc/self/fd/" + descriptor.number()));
  }

  /** How many of this process's descriptors have an identity that starts like this. */
  static long count(String identity) {
    try (Stream<Path> open = Files.list(Path.of("/proc/self/fd"))) {
      return open.filter(link -> target(link).startsWith(identity)).count();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** How many sockets, eventfds and epoll instances this process has. */
  static long ofConnections() {
    return count("socket:") + count("anon_inode:");
  }

  static boolean closesOnExec(int number) throws IOException {
    String flags = Files.readAllLines(Path.of("/proc/self/fdinfo/" + number)).get(1);
    return (Integer.parseInt(flags.substring("flags:".length()).trim(), 8) & 0x80000) != 0;
  }

  private static String target(Path link) {
    try {
      return Files.readSymbolicLink(link).toString();
    } catch (IOException closedMeanwhile) {
      return "";
    }
  }
}
