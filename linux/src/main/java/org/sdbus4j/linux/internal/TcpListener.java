package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Abi.AF_INET;
import static org.sdbus4j.linux.internal.Abi.AF_INET6;
import static org.sdbus4j.linux.internal.Abi.IPPROTO_IPV6;
import static org.sdbus4j.linux.internal.Abi.IPPROTO_TCP;
import static org.sdbus4j.linux.internal.Abi.IPV6_V6ONLY;
import static org.sdbus4j.linux.internal.Abi.O_CLOEXEC;
import static org.sdbus4j.linux.internal.Abi.SIN6_ADDR;
import static org.sdbus4j.linux.internal.Abi.SIN6_SCOPE_ID;
import static org.sdbus4j.linux.internal.Abi.SIN_ADDR;
import static org.sdbus4j.linux.internal.Abi.SIN_PORT;
import static org.sdbus4j.linux.internal.Abi.SOCKADDR_IN6_SIZE;
import static org.sdbus4j.linux.internal.Abi.SOCKADDR_IN_SIZE;
import static org.sdbus4j.linux.internal.Abi.SOCK_STREAM;
import static org.sdbus4j.linux.internal.Abi.SOL_SOCKET;
import static org.sdbus4j.linux.internal.Abi.SO_REUSEADDR;
import static org.sdbus4j.linux.internal.Abi.TCP_NODELAY;
import static org.sdbus4j.linux.internal.Abi.TCP_SAVE_SYN;

import java.net.Inet6Address;
import java.net.InetSocketAddress;

/**
 * A listening TCP socket whose connections have a {@link StreamSocket#savedSyn()}.
 *
 * @param fd the socket, for the caller to close
 */
public record TcpListener(int fd, int port) {
  /** Listens, or fails with nothing left open. As in the JDK, a wildcard takes both families. */
  public static TcpListener open(InetSocketAddress address, int backlog) throws ErrnoException {
    if (address.getAddress().isAnyLocalAddress()) {
      try {
        return bind(new InetSocketAddress("::", address.getPort()), backlog);
      } catch (ErrnoException e) {
        if (e.errno() != Abi.EAFNOSUPPORT) {
          throw e;
        }
      }
    }
    return bind(address, backlog);
  }

  private static TcpListener bind(InetSocketAddress address, int backlog) throws ErrnoException {
    boolean ipv6 = address.getAddress() instanceof Inet6Address;
    int family = ipv6 ? AF_INET6 : AF_INET;
    int fd = Libc.check(Libc.socket(family, SOCK_STREAM | O_CLOEXEC, 0), "socket");
    try (NativeMemory name = new NativeMemory(SOCKADDR_IN6_SIZE + Integer.BYTES)) {
      set(fd, SOL_SOCKET, SO_REUSEADDR, 1);
      set(fd, IPPROTO_TCP, TCP_NODELAY, 1); // Accepted sockets inherit it.
      set(fd, IPPROTO_TCP, TCP_SAVE_SYN, 1);
      if (address.getAddress() instanceof Inet6Address host) {
        set(fd, IPPROTO_IPV6, IPV6_V6ONLY, 0);
        name.putInt(SIN6_SCOPE_ID, host.getScopeId());
      }
      byte[] host = address.getAddress().getAddress();
      name.putShort(0, (short) family);
      name.putShort(SIN_PORT, Short.reverseBytes((short) address.getPort()));
      name.put(ipv6 ? SIN6_ADDR : SIN_ADDR, host, 0, host.length);
      int size = ipv6 ? SOCKADDR_IN6_SIZE : SOCKADDR_IN_SIZE;
      Libc.check(Libc.bind(fd, name.address(0), size), "bind");
      Libc.check(Libc.listen(fd, backlog), "listen");
      name.putInt(SOCKADDR_IN6_SIZE, size);
      Libc.check(
          Libc.getsockname(fd, name.address(0), name.address(SOCKADDR_IN6_SIZE)), "getsockname");
      return new TcpListener(fd, Short.toUnsignedInt(Short.reverseBytes(name.getShort(SIN_PORT))));
    } catch (ErrnoException | RuntimeException e) {
      Libc.close(fd);
      throw e;
    }
  }

  private static void set(int fd, int level, int option, int value) throws ErrnoException {
    try (NativeMemory memory = new NativeMemory(Integer.BYTES)) {
      memory.putInt(0, value);
      Libc.check(
          Libc.setsockopt(fd, level, option, memory.address(0), Integer.BYTES), "setsockopt");
    }
  }
}
