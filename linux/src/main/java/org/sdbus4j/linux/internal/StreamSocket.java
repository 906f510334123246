package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Libc.C;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.UnixFd;

/**
 * A Unix stream socket that moves bytes and descriptors, never blocks and never raises SIGPIPE. One
 * thread may send while another receives.
 */
public final class StreamSocket implements AutoCloseable {
  /** The most descriptors that the kernel passes at once, its SCM_MAX_FD. */
  public static final int MAX_DESCRIPTORS = 253;

  /** The option that holds the peer's pid, uid and gid, of four bytes each. */
  public static final int SO_PEERCRED = 17;

  /** The option that holds the peer's security label. */
  public static final int SO_PEERSEC = 31;

  /** The option that holds the peer's supplementary groups, of four bytes each. */
  public static final int SO_PEERGROUPS = 59;

  static final int SOL_SOCKET = 1;
  private static final int SO_SNDBUF = 7;
  private static final int SO_RCVBUF = 8;
  private static final int SO_SNDBUFFORCE = 32;
  private static final int SO_RCVBUFFORCE = 33;
  private static final int SO_MEMINFO = 55;
  private static final int SK_MEMINFO_WMEM_ALLOC = 2;
  private static final int F_SETFD = 2;
  private static final int F_SETFL = 4;
  private static final int FD_CLOEXEC = 1;
  private static final int SHUT_WR = 1;
  private static final int ERANGE = 34;

  private final int fd;
  private final SocketMessage outgoing = new SocketMessage();
  private final SocketMessage incoming = new SocketMessage();
  private boolean closed;

  private StreamSocket(int fd) {
    this.fd = fd;
  }

  /** Takes over a socket, even on failure, and makes it non-blocking and close-on-exec. */
  public static StreamSocket adopt(int fd) throws ErrnoException {
    if (C.fcntl(fd, F_SETFD, FD_CLOEXEC) < 0 || C.fcntl(fd, F_SETFL, Libc.O_NONBLOCK) < 0) {
      ErrnoException failure = ErrnoException.last("fcntl");
      C.close(fd);
      throw failure;
    }
    return new StreamSocket(fd);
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
    int capacity = 256;
    while (true) {
      try (NativeMemory memory = new NativeMemory(Long.BYTES + capacity)) {
        memory.putInt(0, capacity);
        int result =
            C.getsockopt(fd, SOL_SOCKET, name, memory.address(Long.BYTES), memory.address(0));
        int length = memory.getInt(0);
        if (result == 0) {
          byte[] value = new byte[length];
          memory.get(Long.BYTES, value, 0, length);
          return ByteBuffer.wrap(value).order(ByteOrder.nativeOrder());
        }
        if (Libc.errno() != ERANGE || length <= capacity) {
          return null;
        }
        capacity = length;
      }
    }
  }

  /** Whether the peer has yet to read something; false if the kernel, before 4.12, cannot say. */
  public boolean hasUnreadOutput() {
    ByteBuffer usage = option(SO_MEMINFO);
    return usage != null && usage.getInt(SK_MEMINFO_WMEM_ALLOC * Integer.BYTES) > 0;
  }

  /** Tells the peer that no more bytes follow. */
  public void shutdownOutput() throws ErrnoException {
    Libc.check(C.shutdown(fd, SHUT_WR), "shutdown");
  }

  /** Closes the socket and frees its buffers. No other call may be in progress. */
  @Override
  public void close() {
    if (!closed) {
      closed = true;
      C.close(fd);
      outgoing.close();
      incoming.close();
    }
  }

  private void raiseBuffer(int privileged, int capped, NativeMemory value) {
    if (C.setsockopt(fd, SOL_SOCKET, privileged, value.address(0), Integer.BYTES) < 0) {
      C.setsockopt(fd, SOL_SOCKET, capped, value.address(0), Integer.BYTES);
    }
  }
}
