package org.sdbus4j.dbus1.internal.socket;

import java.io.IOException;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ConnectOptions;

/** Where an address leads a client. */
public sealed interface ConnectTarget
    permits UnixAddress, TcpAddress, NonceTcpAddress, ExecAddress {
  /**
   * Checks the keys of an address and finds its endpoint, or throws a {@link
   * org.sdbus4j.BusException}.
   */
  static ConnectTarget of(Address address) {
    return switch (address.scheme()) {
      case "tcp" -> TcpAddress.of(address);
      case "nonce-tcp" -> NonceTcpAddress.of(address);
      case "unixexec" -> ExecAddress.of(address);
      case "x-machine-unix" -> Containers.systemBus(address);
      default -> UnixAddress.of(address);
    };
  }

  /** Opens a stream, or fails with nothing left open. */
  ByteStream connect(ConnectOptions options, ConnectDeadline deadline) throws IOException;
}
