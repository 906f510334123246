package org.sdbus4j.dbus1.internal.connection;

import java.io.IOException;
import java.net.BindException;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.dbus1.internal.sasl.SaslClient;
import org.sdbus4j.dbus1.internal.sasl.SaslClient.Proof;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.socket.ConnectDeadline;
import org.sdbus4j.dbus1.internal.socket.ConnectTarget;
import org.sdbus4j.dbus1.internal.socket.GivenStreams;
import org.sdbus4j.dbus1.internal.socket.UnixAddress;
import org.sdbus4j.dbus1.internal.wire.MalformedMessageException;
import org.sdbus4j.internal.support.GivenConnection;
import org.sdbus4j.linux.internal.ErrnoException;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ConnectOptions;
import org.sdbus4j.spi.ListenOptions;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.spi.TransportListener;
import org.sdbus4j.spi.TransportProvider;

/** Opens classic D-Bus connections over sockets, the pipes of a child process and any channels. */
public final class Dbus1Provider implements TransportProvider, GivenConnection.Provider {
  @Override
  public boolean supports(String scheme) {
    return switch (scheme) {
      case "unix", "tcp", "nonce-tcp", "unixexec", "x-machine-unix" -> true;
      default -> false;
    };
  }

  @Override
  public Transport connect(Address address, ConnectOptions options) {
    ConnectDeadline deadline = new ConnectDeadline(options.timeout());
    String guid = SaslClient.requireGuid(address.get("guid"));
    ConnectTarget endpoint = ConnectTarget.of(address);
    try {
      ByteStream stream = endpoint.connect(options, deadline);
      return handshake(stream, endpoint instanceof UnixAddress, guid, options, deadline);
    } catch (IOException e) {
      throw failure(e);
    }
  }

  @Override
  public Transport connect(GivenConnection given, ConnectOptions options) {
    ConnectDeadline deadline = new ConnectDeadline(options.timeout());
    try {
      ByteStream stream = GivenStreams.open(given);
      return handshake(stream, stream.peerCredentials().uid().isPresent(), null, options, deadline);
    } catch (IOException e) {
      throw failure(e);
    }
  }

  @Override
  public Transport accept(GivenConnection given, ListenOptions options) {
    try {
      ByteStream stream = GivenStreams.open(given);
      try {
        if (!options.anonymous() && stream.peerCredentials().uid().isEmpty()) {
          throw new BusException(
              Errno.EPERM,
              "Only a Unix socket tells who the client is, so nobody can be let in. If the"
                  + " connection itself proves that, as TLS can, use anonymous(true) at both ends");
        }
        return new ServerHandshake(options).run(stream);
      } catch (IOException | RuntimeException | Error e) {
        stream.close();
        throw e;
      }
    } catch (IOException e) {
      throw failure(e);
    }
  }

  @Override
  public TransportListener listen(
      Address address, ListenOptions options, Consumer<Transport> accepted) {
    try {
      return Dbus1Listener.start(address, options, accepted);
    } catch (IOException e) {
      int guess =
          e instanceof BindException && address.scheme().equals("tcp")
              ? Errno.EADDRINUSE
              : Errno.EIO;
      int errno = e instanceof ErrnoException system ? system.errno() : guess;
      throw new BusException(errno, "Cannot listen on " + address + ": " + e.getMessage(), e);
    }
  }

  /** Takes over the stream, even on failure. */
  private static Transport handshake(
      ByteStream stream,
      boolean unixSocket,
      @Nullable String guid,
      ConnectOptions options,
      ConnectDeadline deadline)
      throws IOException {
    try {
      boolean descriptors = options.passDescriptors() && stream.maxDescriptors() > 0;
      SaslClient sasl = new SaslClient(proofs(unixSocket, options), descriptors, guid);
      return new Handshake(stream, deadline, options.messageSizeLimit())
          .run(sasl, options.busClient());
    } catch (IOException | RuntimeException | Error e) {
      stream.close();
      if (e instanceof BusException failure && !stream.remarks().isEmpty()) {
        throw new BusException(failure.errno(), failure.getMessage() + stream.remarks(), e);
      }
      throw e;
    }
  }

  private static List<Proof> proofs(boolean unixSocket, ConnectOptions options) {
    if (options.anonymous()) {
      return List.of(Proof.NONE);
    }
    // Only a Unix socket is sure to have an owner. Others may still be relayed to one that has.
    return unixSocket
        ? List.of(Proof.SOCKET_OWNER, Proof.UID, Proof.COOKIE)
        : List.of(Proof.UID, Proof.COOKIE, Proof.SOCKET_OWNER);
  }

  private static BusException failure(IOException cause) {
    return new BusException(errno(cause), String.valueOf(cause.getMessage()), cause);
  }

  private static int errno(IOException failure) {
    // Whether a hang-up shows first in a write or in a read is a matter of timing.
    if (failure instanceof ErrnoException system && system.errno() != Errno.EPIPE) {
      return system.errno();
    }
    return failure instanceof MalformedMessageException ? Errno.EBADMSG : Errno.ECONNRESET;
  }
}
