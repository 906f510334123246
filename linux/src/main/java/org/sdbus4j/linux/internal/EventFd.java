package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Abi.O_CLOEXEC;
import static org.sdbus4j.linux.internal.Abi.O_NONBLOCK;

/** A descriptor that is readable from a {@link #raise} until the next {@link #clear}. */
final class EventFd implements AutoCloseable {
  private final int fd;
  private boolean closed;

  EventFd() throws ErrnoException {
    fd = Libc.check(Libc.eventfd(0, O_CLOEXEC | O_NONBLOCK), "eventfd");
  }

  int number() {
    return fd;
  }

  /** Any thread may call this at any time: a late call never writes to a reused number. */
  synchronized void raise() {
    if (!closed) {
      // It fails only when the counter is full, and then it is readable already.
      Libc.eventfdWrite(fd, 1);
    }
  }

  /** Takes the address of eight bytes that may be overwritten. */
  void clear(long scratch) {
    Libc.eventfdRead(fd, scratch);
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      Libc.close(fd);
    }
  }
}
