package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Abi.EINTR;
import static org.sdbus4j.linux.internal.Abi.EPOLLIN;
import static org.sdbus4j.linux.internal.Abi.EPOLLONESHOT;
import static org.sdbus4j.linux.internal.Abi.EPOLL_CTL_ADD;
import static org.sdbus4j.linux.internal.Abi.EPOLL_CTL_MOD;
import static org.sdbus4j.linux.internal.Abi.O_CLOEXEC;
import static org.sdbus4j.linux.internal.Libc.ABI;

import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;

/**
 * Lets an idle thread wait for input on a descriptor that other threads also read.
 *
 * <p>It waits in epoll, whose interest set can change under a sleeping thread: muting takes one
 * system call and wakes nobody. It holds no descriptors until the first {@link #watch}.
 */
public final class Watcher implements AutoCloseable {
  private final int fd;

  // Guarded by this.
  private @Nullable Epoll epoll;
  private boolean muted;
  private boolean wakeFirstWatch;

  /** Makes a watcher for an open descriptor, which stays its owner's. */
  public Watcher(int fd) {
    this.fd = fd;
  }

  /**
   * Waits for input, a hang-up or {@link #wake}, on one thread at a time. It may return early.
   *
   * @param timeoutNanos the longest wait, or {@link Long#MAX_VALUE} for no limit
   * @return whether a read would give data, the end of the stream or an error
   */
  public boolean watch(long timeoutNanos) throws ErrnoException {
    return epoll().await(timeoutNanos);
  }

  /** Sets whether input is ignored. Unmuting ends the wait if there is input already. */
  public synchronized void mute(boolean value) {
    if (muted != value && epoll != null) {
      try {
        epoll.listen(EPOLL_CTL_MOD, value);
      } catch (ErrnoException e) {
        throw new UncheckedIOException(e);
      }
    }
    muted = value;
  }

  /** Ends the current wait, or else the next, muted or not. */
  public synchronized void wake() {
    if (epoll == null) {
      wakeFirstWatch = true;
    } else {
      epoll.waker.raise();
    }
  }

  /** Frees what the watcher holds. No thread may be waiting. */
  @Override
  public synchronized void close() {
    if (epoll != null) {
      epoll.close();
      epoll = null;
    }
  }

  private synchronized Epoll epoll() throws ErrnoException {
    if (epoll == null) {
      epoll = new Epoll(fd, muted);
      if (wakeFirstWatch) {
        epoll.waker.raise();
      }
    }
    return epoll;
  }

  /** An epoll instance with two members: the watched descriptor and an eventfd. */
  private static final class Epoll {
    private static final long NANOS_PER_MILLI = 1_000_000;

    // One event for epoll_ctl, room for the eventfd's counter, and two events for epoll_wait.
    private static final int CHANGE = 0;
    private static final int SCRATCH = 16;
    private static final int RESULTS = 24;

    final EventFd waker = new EventFd();
    private final NativeMemory memory = new NativeMemory(RESULTS + 2 * ABI.epollEventSize);
    private final int target;
    private int fd = -1;

    Epoll(int target, boolean muted) throws ErrnoException {
      this.target = target;
      try {
        fd = Libc.check(Libc.epollCreate1(O_CLOEXEC), "epoll_create1");
        control(EPOLL_CTL_ADD, waker.number(), EPOLLIN);
        listen(EPOLL_CTL_ADD, muted);
      } catch (ErrnoException e) {
        close();
        throw e;
      }
    }

    void listen(int operation, boolean muted) throws ErrnoException {
      // A hang-up cannot be masked. One shot keeps it from spinning a muted watcher.
      control(operation, target, muted ? EPOLLONESHOT : EPOLLIN);
    }

    boolean await(long timeoutNanos) throws ErrnoException {
      int count = Libc.epollWait(fd, memory.address(RESULTS), 2, millis(timeoutNanos));
      if (count < 0 && Libc.errno() != EINTR) {
        throw ErrnoException.last("epoll_wait");
      }
      boolean readable = false;
      for (int i = 0; i < count; i++) {
        if (memory.getInt(RESULTS + i * ABI.epollEventSize + ABI.epollData) == target) {
          readable = true;
        } else {
          waker.clear(memory.address(SCRATCH));
        }
      }
      return readable;
    }

    void close() {
      if (fd >= 0) {
        Libc.close(fd);
      }
      waker.close();
      memory.close();
    }

    private void control(int operation, int member, int events) throws ErrnoException {
      memory.putInt(CHANGE, events);
      memory.putInt(CHANGE + ABI.epollData, member);
      Libc.check(Libc.epollCtl(fd, operation, member, memory.address(CHANGE)), "epoll_ctl");
    }

    /** Rounds up, or the caller would spin through the last millisecond. */
    private static int millis(long nanos) {
      if (nanos == Long.MAX_VALUE) {
        return -1;
      }
      return nanos <= 0 ? 0 : (int) Math.min((nanos - 1) / NANOS_PER_MILLI + 1, Integer.MAX_VALUE);
    }
  }
}
