package org.sdbus4j.dbus1.internal.socket;

import java.io.IOException;
import java.net.ConnectException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ConnectOptions;

/**
 * What a {@code tcp:} address names.
 *
 * @param family {@code ipv4}, {@code ipv6}, or null for either
 */
public record TcpAddress(String host, int port, @Nullable String family) implements Endpoint {
  static final String NO_DESCRIPTORS = "TCP does not carry them";

  static TcpAddress of(Address address, int lowestPort) {
    AddressKeys.allowOnly(address, "host", "port", "family");
    String host = AddressKeys.text(address, "host");
    if (host == null || host.isEmpty()) {
      throw AddressKeys.invalid(address, "it needs host=");
    }
    String family = address.get("family");
    if (family != null && !family.equals("ipv4") && !family.equals("ipv6")) {
      throw AddressKeys.invalid(address, "family= is ipv4 or ipv6");
    }
    boolean anyPort = lowestPort == 0 && address.get("port") == null;
    return new TcpAddress(
        host, anyPort ? 0 : AddressKeys.number(address, "port", lowestPort, 0xffff), family);
  }

  @Override
  public ByteStream connect(ConnectOptions options, Deadline deadline) throws IOException {
    List<InetSocketAddress> candidates = resolve();
    for (int i = 0; ; i++) {
      try {
        return JdkSockets.connect(candidates.get(i), deadline);
      } catch (IOException e) {
        if (i == candidates.size() - 1) {
          int errno = e instanceof ConnectException ? Errno.ECONNREFUSED : Errno.EHOSTUNREACH;
          throw new BusException(errno, "connect: " + e.getMessage(), e);
        }
      }
    }
  }

  /** The host's addresses of the right family: one at least. */
  List<InetSocketAddress> resolve() {
    List<InetSocketAddress> found = new ArrayList<>();
    try {
      for (InetAddress candidate : InetAddress.getAllByName(host)) {
        if (family == null || family.equals(candidate instanceof Inet4Address ? "ipv4" : "ipv6")) {
          found.add(new InetSocketAddress(candidate, port));
        }
      }
    } catch (UnknownHostException e) {
      throw new BusException(Errno.EADDRNOTAVAIL, "Cannot resolve " + e.getMessage(), e);
    }
    if (found.isEmpty()) {
      throw new BusException(Errno.EADDRNOTAVAIL, host + " has no " + family + " address");
    }
    return found;
  }

  @Override
  public String toString() {
    return "tcp:host="
        + Address.escape(host)
        + ",port="
        + port
        + (family == null ? "" : ",family=" + family);
  }
}
