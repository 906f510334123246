package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Abi.EAGAIN;
import static org.sdbus4j.linux.internal.Abi.EINTR;
import static org.sdbus4j.linux.internal.Abi.O_CLOEXEC;
import static org.sdbus4j.linux.internal.Abi.O_NONBLOCK;

import org.jspecify.annotations.Nullable;

/** A socket that accepts connections, for one thread at a time. */
public final class ListeningSocket implements AutoCloseable {
  private final int fd;
  private final Poller poller;

  /** Takes over a socket that listens, even on failure. */
  public ListeningSocket(int fd) throws ErrnoException {
    this.fd = fd;
    try {
      StreamSocket.setFlags(fd);
      poller = new Poller(fd);
    } catch (ErrnoException | RuntimeException e) {
      Libc.close(fd);
      throw e;
    }
  }

  /** Waits for a client. It gives null if the wait ended early, as it does for an interrupt. */
  public @Nullable StreamSocket accept() throws ErrnoException {
    if (!poller.await(true, false, Long.MAX_VALUE)) {
      return null;
    }
    int client = Libc.accept4(fd, 0, 0, O_CLOEXEC | O_NONBLOCK);
    if (client < 0 && (Libc.errno() == EAGAIN || Libc.errno() == EINTR)) {
      return null;
    }
    return new StreamSocket(Libc.check(client, "accept"));
  }

  /** Closes the socket. Call it once, when no thread is accepting. */
  @Override
  public void close() {
    poller.close();
    Libc.close(fd);
  }
}
