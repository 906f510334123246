package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Libc.C;

/** A descriptor that is readable from a {@link #raise} until the next {@link #clear}. */
final class EventFd implements AutoCloseable {
  private final int fd;
  private boolean closed;

  EventFd() throws ErrnoException {
    fd = Libc.check(C.eventfd(0, Libc.O_CLOEXEC | Libc.O_NONBLOCK), "eventfd");
  }

  int number() {
    return fd;
  }

  /** Any thread may call this at any time: a late call never writes to a reused number. */
  synchronized void raise() {
    if (!closed) {
      // It fails only when the counter is full, and then it is readable already.
      C.eventfd_write(fd, 1);
    }
  }

  /** Takes the address of eight bytes that may be overwritten. */
  void clear(long scratch) {
    C.eventfd_read(fd, scratch);
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      C.close(fd);
    }
  }
}
