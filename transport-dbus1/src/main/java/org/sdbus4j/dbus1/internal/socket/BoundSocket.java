package org.sdbus4j.dbus1.internal.socket;

import java.io.IOException;
import java.net.ConnectException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.internal.support.ListenSettings;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ListenOptions;

/**
 * A server's socket, with its file if it has one.
 *
 * <p>It removes only two files: a socket that refuses connections, to take its place, and its own.
 */
public final class BoundSocket {
  private static final int S_IFMT = 0xf000;
  private static final int S_IFSOCK = 0xc000;

  private final Acceptor acceptor;
  private final String address;
  private final @Nullable Path file;
  private final Map<String, Object> identity;

  private BoundSocket(Acceptor acceptor, String address, @Nullable Path file) {
    this.acceptor = acceptor;
    this.address = address;
    this.file = file;
    this.identity = file == null ? Map.of() : identify(file);
  }

  /**
   * Listens, or fails with nothing left open.
   *
   * @param uniqueText names the socket if the address gives only its folder
   */
  public static BoundSocket open(Address address, ListenOptions options, String uniqueText)
      throws IOException {
    if (address.scheme().equals("unix")) {
      return open(UnixAddress.toListenOn(address, uniqueText), options);
    }
    if (!address.scheme().equals("tcp")) {
      throw AddressKeys.invalid(address, "a server listens on unix: or tcp:");
    }
    TcpAddress tcp = TcpAddress.toListenOn(address);
    if (!options.anonymous()) {
      throw AddressKeys.invalid(
          address,
          "TCP does not tell who a client is, so nobody could come in. Listen on a Unix socket, or"
              + " let in anybody with anonymous(true)");
    }
    Acceptor acceptor =
        options instanceof ListenSettings settings && settings.networkLabels()
            ? NativeSocketStream.listen(tcp.binding(address))
            : JdkSockets.listen(tcp.binding(address), TcpAddress.NO_DESCRIPTORS);
    return new BoundSocket(
        acceptor, new TcpAddress(tcp.host(), acceptor.port(), tcp.family()).toString(), null);
  }

  private static BoundSocket open(UnixAddress socket, ListenOptions options) throws IOException {
    Path file = socket.file();
    if (file != null) {
      makeWay(file);
    } else if (!socket.isAbstract()) {
      throw new BusException(
          Errno.EINVAL,
          "This JVM cannot name the file " + socket.name() + "; run it in a UTF-8 locale");
    }
    BoundSocket bound =
        new BoundSocket(socket.bind(options.passDescriptors()), socket.toString(), file);
    if (file != null && (options.anonymous() || options.others() != null)) {
      try {
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-rw-rw-"));
      } catch (IOException e) {
        bound.unlink();
        bound.close();
        throw e;
      }
    }
    return bound;
  }

  /** The address for clients, without a guid. */
  public String address() {
    return address;
  }

  /** Waits for a client. It gives null or fails if the wait ends early, as for an interrupt. */
  public @Nullable ByteStream accept() throws IOException {
    return acceptor.accept();
  }

  /** Removes the file, unless another has taken its place. Only an open socket can tell. */
  public void unlink() throws IOException {
    if (file != null) {
      removeIfStill(file, identity);
    }
  }

  /** Closes the socket, once, when no thread is accepting. */
  public void close() {
    acceptor.close();
  }

  private static void makeWay(Path file) throws IOException {
    Map<String, Object> found = identify(file);
    if (found.isEmpty()) {
      return;
    }
    int mode = (Integer) Files.getAttribute(file, "unix:mode", LinkOption.NOFOLLOW_LINKS);
    if ((mode & S_IFMT) != S_IFSOCK) {
      throw new BusException(Errno.EADDRINUSE, file + " exists and is not a socket");
    }
    try (SocketChannel probe = SocketChannel.open(StandardProtocolFamily.UNIX)) {
      probe.configureBlocking(false);
      probe.connect(UnixDomainSocketAddress.of(file));
    } catch (ConnectException refused) {
      removeIfStill(file, found);
      return;
    } catch (IOException e) {
      throw new BusException(Errno.EADDRINUSE, file + " may be in use: " + e.getMessage(), e);
    }
    throw new BusException(Errno.EADDRINUSE, "Another server is listening on " + file);
  }

  private static void removeIfStill(Path file, Map<String, Object> identity) throws IOException {
    if (!identity.isEmpty() && identity.equals(identify(file))) {
      Files.deleteIfExists(file);
    }
  }

  /** What tells a file from a later one of that name; empty if there is none to be seen. */
  private static Map<String, Object> identify(Path file) {
    try {
      return Files.readAttributes(file, "unix:dev,ino,lastModifiedTime", LinkOption.NOFOLLOW_LINKS);
    } catch (IOException e) {
      return Map.of();
    }
  }
}
