package org.sdbus4j.dbus1;

import java.io.IOException;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.dbus1.internal.sasl.SaslClient;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.socket.Deadline;
import org.sdbus4j.dbus1.internal.socket.NativeSocketStream;
import org.sdbus4j.dbus1.internal.socket.UnixAddress;
import org.sdbus4j.dbus1.internal.wire.MalformedMessageException;
import org.sdbus4j.linux.ErrnoException;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ConnectOptions;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.spi.TransportProvider;

/** Opens classic D-Bus connections to {@code unix:path=} and {@code unix:abstract=} addresses. */
public final class Dbus1Provider implements TransportProvider {
  @Override
  public boolean supports(String scheme) {
    return scheme.equals("unix");
  }

  @Override
  public Transport connect(Address address, ConnectOptions options) {
    Deadline deadline = new Deadline(options.timeout());
    try {
      ByteStream stream = open(address, deadline);
      try {
        boolean descriptors = options.descriptors() && stream.maxDescriptors() > 0;
        SaslClient sasl = new SaslClient(descriptors, address.get("guid"));
        return new Handshake(stream, deadline).run(sasl, options.busClient());
      } catch (IOException | RuntimeException | Error e) {
        stream.close();
        throw e;
      }
    } catch (IOException e) {
      throw new BusException(errno(e), "Cannot connect to " + address + ": " + e.getMessage(), e);
    }
  }

  private static ByteStream open(Address address, Deadline deadline) throws IOException {
    UnixAddress socket = UnixAddress.of(address);
    try {
      return NativeSocketStream.connect(socket, deadline);
    } catch (LinkageError e) {
      throw new BusException(
          Errno.ENOSYS,
          "Cannot load the native code for Unix sockets. It is unpacked to java.io.tmpdir, which"
              + " must be writable and not mounted noexec: "
              + e,
          e);
    }
  }

  private static int errno(IOException failure) {
    // Whether a hang-up shows first in a write or in a read is a matter of timing.
    if (failure instanceof ErrnoException system && system.errno() != Errno.EPIPE) {
      return system.errno();
    }
    return failure instanceof MalformedMessageException ? Errno.EBADMSG : Errno.ECONNRESET;
  }
}
