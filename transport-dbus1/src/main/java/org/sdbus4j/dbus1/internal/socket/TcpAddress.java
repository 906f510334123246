package org.sdbus4j.dbus1.internal.socket;

import java.io.IOException;
import java.net.BindException;
import java.net.ConnectException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.internal.support.Threads;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ConnectOptions;

/**
 * What a {@code tcp:} address names.
 *
 * @param family {@code ipv4}, {@code ipv6}, or null for either
 */
public record TcpAddress(String host, int port, @Nullable String family) implements ConnectTarget {
  static final String NO_DESCRIPTORS = "TCP does not carry them";

  static TcpAddress of(Address address) {
    AddressKeys.allowOnly(address, "host", "port", "family");
    return serverOf(address);
  }

  /** Like {@link #of}, but leaves other keys to the caller. */
  static TcpAddress serverOf(Address address) {
    String host = host(address, "host");
    String family = family(address);
    return new TcpAddress(host, AddressKeys.number(address, "port", 1, 0xffff), family);
  }

  /** Like {@link #of}, but the host is by default the local one, and the port 0 for any. */
  static TcpAddress toListenOn(Address address) {
    AddressKeys.allowOnly(address, "host", "bind", "port", "family");
    return new TcpAddress(
        address.get("host") == null ? "localhost" : host(address, "host"),
        address.get("port") == null ? 0 : AddressKeys.number(address, "port", 0, 0xffff),
        family(address));
  }

  /** Where the server of this address binds: at {@code bind=}, or else at the host. */
  InetSocketAddress binding(Address address) {
    String bind = address.get("bind");
    if (bind == null) {
      return resolve(Long.MAX_VALUE).get(0);
    }
    if (!bind.equals("*")) {
      return new TcpAddress(host(address, "bind"), port, family).resolve(Long.MAX_VALUE).get(0);
    }
    if (family != null) {
      throw AddressKeys.invalid(
          address, "Java binds * in both families at once, so leave out family=");
    }
    return new InetSocketAddress(port);
  }

  private static String host(Address address, String key) {
    String host = AddressKeys.text(address, key);
    if (host == null || host.isEmpty()) {
      throw AddressKeys.invalid(address, "it needs " + key + "= with a name or an IP address");
    }
    return host;
  }

  private static @Nullable String family(Address address) {
    String family = address.get("family");
    if (family != null && !family.equals("ipv4") && !family.equals("ipv6")) {
      throw AddressKeys.invalid(address, "family= is ipv4 or ipv6");
    }
    return family;
  }

  @Override
  public ByteStream connect(ConnectOptions options, ConnectDeadline deadline) throws IOException {
    List<InetSocketAddress> candidates = resolve(deadline.remaining("the address of " + host));
    BusException failure = null;
    for (InetSocketAddress candidate : candidates) {
      try {
        return JdkSockets.connect(candidate, deadline);
      } catch (IOException e) {
        // A denial says more than that nobody listens at the host's next address.
        if (failure == null || failure.errno() != Errno.EACCES) {
          failure = new BusException(errnoOf(e), "connect: " + e.getMessage(), e);
        }
      }
    }
    throw Objects.requireNonNull(failure);
  }

  /** The JDK gives no errno. It has one class for EACCES and for having no local address. */
  static int errnoOf(IOException failure) {
    if (failure instanceof BindException) {
      String text = String.valueOf(failure.getMessage()).toLowerCase(Locale.ROOT);
      return text.contains("address") ? Errno.EADDRNOTAVAIL : Errno.EACCES;
    }
    return failure instanceof ConnectException ? Errno.ECONNREFUSED : Errno.EHOSTUNREACH;
  }

  /** The host's addresses of the right family: one at least. */
  private List<InetSocketAddress> resolve(long timeoutNanos) {
    List<InetSocketAddress> found = new ArrayList<>();
    for (InetAddress candidate : lookUp(timeoutNanos)) {
      if (family == null || family.equals(candidate instanceof Inet4Address ? "ipv4" : "ipv6")) {
        found.add(new InetSocketAddress(candidate, port));
      }
    }
    if (found.isEmpty()) {
      throw new BusException(Errno.EADDRNOTAVAIL, host + " has no " + family + " address");
    }
    return found;
  }

  /** The system's resolver heeds neither an interrupt nor a timeout, so it gets its own thread. */
  private InetAddress[] lookUp(long timeoutNanos) {
    FutureTask<InetAddress[]> lookUp = new FutureTask<>(() -> InetAddress.getAllByName(host));
    Threads.daemon("sdbus4j-resolve", lookUp).start();
    try {
      return lookUp.get(timeoutNanos, TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      throw Threads.interrupted("waiting for the address of " + host);
    } catch (TimeoutException e) {
      throw new BusException(Errno.ETIMEDOUT, "Timed out, waiting for the address of " + host, e);
    } catch (ExecutionException e) {
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      throw new BusException(Errno.EADDRNOTAVAIL, "Cannot resolve " + cause.getMessage(), cause);
    }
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
