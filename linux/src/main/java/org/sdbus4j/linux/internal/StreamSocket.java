package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Abi.AF_UNIX;
import static org.sdbus4j.linux.internal.Abi.EAGAIN;
import static org.sdbus4j.linux.internal.Abi.FD_CLOEXEC;
import static org.sdbus4j.linux.internal.Abi.F_SETFD;
import static org.sdbus4j.linux.internal.Abi.F_SETFL;
import static org.sdbus4j.linux.internal.Abi.O_CLOEXEC;
import static org.sdbus4j.linux.internal.Abi.O_NONBLOCK;
import static org.sdbus4j.linux.internal.Abi.SHUT_WR;
import static org.sdbus4j.linux.internal.Abi.SOCKADDR_UN_SIZE;
import static org.sdbus4j.linux.internal.Abi.SOCK_STREAM;
import static org.sdbus4j.linux.internal.Abi.SOL_SOCKET;
import static org.sdbus4j.linux.internal.Abi.SO_PEERPIDFD;
import static org.sdbus4j.linux.internal.Abi.SO_RCVBUF;
import static org.sdbus4j.linux.internal.Abi.SO_RCVBUFFORCE;
import static org.sdbus4j.linux.internal.Abi.SO_SNDBUF;
import static org.sdbus4j.linux.internal.Abi.SO_SNDBUFFORCE;
import static org.sdbus4j.linux.internal.Abi.SUN_PATH;
import static org.sdbus4j.linux.internal.Abi.TIOCOUTQ;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.UnixFd;

/**
 * A stream socket that moves bytes, and descriptors if it is a Unix socket. It never blocks and
 * never raises SIGPIPE. One thread may send while another receives.
 */
public final class StreamSocket implements AutoCloseable {
  /** The most descriptors that the kernel passes at once, its SCM_MAX_FD. */
  public static final int MAX_DESCRIPTORS = 253;

  /** The option that holds the peer's pid, uid and gid, of four bytes each. */
  public static final int SO_PEERCRED = Abi.SO_PEERCRED;

  /** The option that holds the peer's security label. */
  public static final int SO_PEERSEC = Abi.SO_PEERSEC;

  /** The option that holds the peer's supplementary groups, of four bytes each. */
  public static final int SO_PEERGROUPS = Abi.SO_PEERGROUPS;

  private final int fd;
  private final SocketMessage outgoing = new SocketMessage();
  private final SocketMessage incoming = new SocketMessage();
  private boolean closed;

  StreamSocket(int fd) {
    this.fd = fd;
  }

  /** Takes over a socket, even on failure, and makes it non-blocking and close-on-exec. */
  public static StreamSocket adopt(int fd) throws ErrnoException {
    try {
      setFlags(fd);
    } catch (ErrnoException e) {
      Libc.close(fd);
      throw e;
    }
    return new StreamSocket(fd);
  }

  /** Makes a socket that is not connected yet. */
  public static StreamSocket open() throws ErrnoException {
    int fd = Libc.socket(AF_UNIX, SOCK_STREAM | O_CLOEXEC | O_NONBLOCK, 0);
    return new StreamSocket(Libc.check(fd, "socket"));
  }

  static void setFlags(int fd) throws ErrnoException {
    Libc.check(Libc.fcntl(fd, F_SETFD, FD_CLOEXEC), "fcntl");
    Libc.check(Libc.fcntl(fd, F_SETFL, O_NONBLOCK), "fcntl");
  }

  /**
   * Connects, or gives false if the listener's backlog is full.
   *
   * @param name a path, or a NUL and a name in the abstract namespace
   */
  public boolean connect(byte[] name) throws ErrnoException {
    try (NativeMemory address = new NativeMemory(SOCKADDR_UN_SIZE)) {
      address.putShort(0, (short) AF_UNIX);
      address.put(SUN_PATH, name, 0, name.length);
      int result = Libc.connect(fd, address.address(0), SUN_PATH + name.length);
      if (result < 0 && Libc.errno() != EAGAIN) {
        throw ErrnoException.last("connect");
      }
      return result == 0;
    }
  }

  /** The descriptor, to wait on. */
  public int number() {
    return fd;
  }

  /**
   * Sends some of the bytes. The descriptors go with the first, and stay the caller's.
   *
   * @return how many bytes went; 0, with no descriptor sent, if the socket is full
   */
  public int send(byte[] source, int offset, int length, List<UnixFd> descriptors)
      throws ErrnoException {
    return outgoing.send(fd, source, offset, length, descriptors);
  }

  /**
   * Receives up to {@code length} bytes, which must be positive. Descriptors that came with them
   * are added to the collection and are the caller's, even on failure.
   *
   * @return how many bytes came; 0 if there are none yet; -1 at the end of the stream
   * @throws DescriptorsDroppedException if the bytes came without their descriptors
   */
  public int receive(byte[] target, int offset, int length, Collection<UnixFd> descriptors)
      throws IOException {
    return incoming.receive(fd, target, offset, length, descriptors);
  }

  /** Asks for kernel buffers of this size, and settles for what the system allows. */
  public void raiseBuffers(int bytes) {
    try (NativeMemory value = new NativeMemory(Integer.BYTES)) {
      value.putInt(0, bytes);
      raiseBuffer(SO_SNDBUFFORCE, SO_SNDBUF, value);
      raiseBuffer(SO_RCVBUFFORCE, SO_RCVBUF, value);
    }
  }

  /** The value of a socket-level option, or null if the kernel has none to give. */
  public @Nullable ByteBuffer option(int name) {
    return option(SOL_SOCKET, name);
  }

  /**
   * The IP and TCP headers of the first packet of a {@link TcpListener}'s client. It is empty after
   * the first call, and if the kernel answered that packet with a SYN cookie.
   */
  public byte[] savedSyn() {
    ByteBuffer headers = option(Abi.IPPROTO_TCP, Abi.TCP_SAVED_SYN);
    byte[] bytes = new byte[headers == null ? 0 : headers.limit()];
    if (headers != null) {
      headers.get(0, bytes);
    }
    return bytes;
  }

  private @Nullable ByteBuffer option(int level, int name) {
    int capacity = 256;
    while (true) {
      try (NativeMemory memory = new NativeMemory(Long.BYTES + capacity)) {
        memory.putInt(0, capacity);
        int result =
            Libc.getsockopt(fd, level, name, memory.address(Long.BYTES), memory.address(0));
        int length = memory.getInt(0);
        if (result == 0) {
          byte[] value = new byte[length];
          memory.get(Long.BYTES, value, 0, length);
          return ByteBuffer.wrap(value).order(ByteOrder.nativeOrder());
        }
        // The errno for too little room differs by option, but all give the length that they need.
        if (length <= capacity) {
          return null;
        }
        capacity = length;
      }
    }
  }

  /**
   * A new pidfd of the peer, for the caller to close, or null if the socket is closed. Any thread
   * may ask at any time.
   */
  public synchronized @Nullable UnixFd openPeerPidfd() throws ErrnoException {
    if (closed) {
      return null;
    }
    try (NativeMemory memory = new NativeMemory(2 * Integer.BYTES)) {
      memory.putInt(0, Integer.BYTES);
      long value = memory.address(Integer.BYTES);
      Libc.check(
          Libc.getsockopt(fd, SOL_SOCKET, SO_PEERPIDFD, value, memory.address(0)),
          "Cannot open a pidfd for the peer");
      return UnixFd.adopt(memory.getInt(Integer.BYTES));
    }
  }

  /** Whether the peer has yet to read something. */
  public boolean hasUnreadOutput() {
    try (NativeMemory unread = new NativeMemory(Integer.BYTES)) {
      return Libc.ioctl(fd, TIOCOUTQ, unread.address(0)) == 0 && unread.getInt(0) > 0;
    }
  }

  /** Tells the peer that no more bytes follow. */
  public void shutdownOutput() throws ErrnoException {
    Libc.check(Libc.shutdown(fd, SHUT_WR), "shutdown");
  }

  /** Closes the socket and frees its buffers. Only {@link #openPeerPidfd} may be in progress. */
  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      Libc.close(fd);
      outgoing.close();
      incoming.close();
    }
  }

  private void raiseBuffer(int privileged, int capped, NativeMemory value) {
    if (Libc.setsockopt(fd, SOL_SOCKET, privileged, value.address(0), Integer.BYTES) < 0) {
      Libc.setsockopt(fd, SOL_SOCKET, capped, value.address(0), Integer.BYTES);
    }
  }
}
