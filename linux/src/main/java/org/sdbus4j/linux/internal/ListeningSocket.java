package org.sdbus4j.linux.internal;

import jnr.ffi.LibraryLoader;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.linux.internal.libc.ListenFunctions;

/** A Unix socket that accepts connections, for one thread at a time. */
public final class ListeningSocket implements AutoCloseable {
  private static final ListenFunctions CALLS =
      LibraryLoader.create(ListenFunctions.class).load("c");
  private static final short AF_UNIX = 1;
  private static final int SOCK_STREAM = 1;
  private static final int SUN_PATH = 2;
  private static final int SOCKADDR_UN_SIZE = 110;

  private final int fd;
  private final Poller poller;

  /**
   * Binds and listens, or fails with nothing left open.
   *
   * @param name a path, or a NUL and a name in the abstract namespace
   */
  public ListeningSocket(byte[] name, int backlog) throws ErrnoException {
    fd =
        Libc.check(
            CALLS.socket(AF_UNIX, SOCK_STREAM | Libc.O_CLOEXEC | Libc.O_NONBLOCK, 0), "socket");
    try (NativeMemory address = new NativeMemory(SOCKADDR_UN_SIZE)) {
      address.putShort(0, AF_UNIX);
      address.put(SUN_PATH, name, 0, name.length);
      Libc.check(CALLS.bind(fd, address.address(0), SUN_PATH + name.length), "bind");
      Libc.check(CALLS.listen(fd, backlog), "listen");
      poller = new Poller(fd);
    } catch (ErrnoException | RuntimeException e) {
      Libc.C.close(fd);
      throw e;
    }
  }

  /** Waits for a client. It gives null if the wait ended early, as it does for an interrupt. */
  public @Nullable StreamSocket accept() throws ErrnoException {
    if (!poller.await(true, false, Long.MAX_VALUE)) {
      return null;
    }
    int client = CALLS.accept4(fd, 0, 0, Libc.O_CLOEXEC);
    if (client < 0 && (Libc.errno() == Libc.EAGAIN || Libc.errno() == Libc.EINTR)) {
      return null;
    }
    return StreamSocket.adopt(Libc.check(client, "accept"));
  }

  /** Closes the socket. Call it once, when no thread is accepting. */
  @Override
  public void close() {
    poller.close();
    Libc.C.close(fd);
  }
}
