package org.sdbus4j.embedded.internal.bridge;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.internal.support.ListenSettings;
import org.sdbus4j.internal.support.MessageLimit;
import org.sdbus4j.internal.support.ThisUser;
import org.sdbus4j.internal.support.TransportLog;
import org.sdbus4j.internal.support.Transports;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ListenOptions;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.spi.TransportListener;

/**
 * A listening socket and its clients. It has one thread that accepts and one for each client, and
 * closing it ends them all and removes the files that it made.
 */
public final class Bridge implements AutoCloseable {
  private static final Duration AUTHENTICATION_TIME = Duration.ofSeconds(30);

  /**
   * Where a bridge listens, and for whom.
   *
   * @param address null for a socket in a new folder
   * @param others picks the other users to let in, or is null for none
   * @param labels gives each client's security label, or is null to keep the socket's
   */
  public record Settings(
      @Nullable String address,
      @Nullable Predicate<Credentials> others,
      @Nullable Function<Credentials, @Nullable String> labels) {}

  private final String endpoint;
  private final Settings settings;
  private final @Nullable Path folder;
  private final TransportListener listener;

  // Guarded by this.
  private final Set<Client> clients = new HashSet<>();
  private boolean closed;

  /** Listens on behalf of the endpoint with that path, or fails with nothing left behind. */
  public Bridge(String endpoint, Settings settings) {
    if (ThisUser.isWindows()) {
      throw new BusException(
          Errno.EOPNOTSUPP,
          "The embedded bus has no classic socket on Windows, where a socket does not tell who its"
              + " clients are. Connect to EmbeddedBus.address() from this JVM");
    }
    this.endpoint = endpoint;
    this.settings = settings;
    String address = settings.address();
    if (address == null) {
      folder = makeFolder(settings.others() != null);
      address = "unix:path=".concat(Address.escape(folder.resolve("bus").toString()));
    } else {
      folder = null;
    }
    ListenOptions options =
        new ListenSettings(
            true, false, settings.others(), AUTHENTICATION_TIME, MessageLimit.ofHeap(), false);
    try {
      listener = Transports.listen(address, options, this::admit);
    } catch (RuntimeException e) {
      removeFolder();
      throw e;
    }
  }

  /** The address for clients. */
  public String address() {
    return listener.address();
  }

  @Override
  public void close() {
    List<Client> remaining;
    synchronized (this) {
      closed = true;
      remaining = List.copyOf(clients);
    }
    listener.close();
    removeFolder();
    remaining.forEach(Client::dismiss);
    remaining.forEach(Client::awaitEnd);
  }

  static void log(Level level, String text, @Nullable Throwable cause) {
    TransportLog.log(level, "Embedded bus: ".concat(text), cause);
  }

  private synchronized void admit(Transport socket) {
    if (closed) {
      socket.close();
      return;
    }
    try {
      // A client stays listed until its thread is gone, so that close can wait for every thread.
      clients.removeIf(Client::hasEnded);
      Client client = new Client(socket, new ClientConnector(endpoint, socket, settings.labels()));
      clients.add(client);
      client.start();
    } catch (RuntimeException | Error e) {
      socket.close();
      log(Level.WARNING, "dropped a classic client, for which no thread could be started", e);
    }
  }

  private static Path makeFolder(boolean passable) {
    try {
      Path made = Files.createTempDirectory("sdbus4j-");
      // Set afterwards, since the umask would narrow it.
      return Files.setPosixFilePermissions(
          made, PosixFilePermissions.fromString(passable ? "rwx--x--x" : "rwx------"));
    } catch (IOException e) {
      throw new BusException(
          Errno.EIO,
          "Cannot make a folder for the bus's socket in java.io.tmpdir ("
              + e
              + "). Name another place with EmbeddedBus.builder().classicAddress(...)",
          e);
    }
  }

  private void removeFolder() {
    try {
      if (folder != null) {
        Files.deleteIfExists(folder);
      }
    } catch (IOException e) {
      log(Level.WARNING, "cannot remove " + folder, e);
    }
  }
}
