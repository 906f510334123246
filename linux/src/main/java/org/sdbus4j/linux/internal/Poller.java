package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Abi.EINTR;
import static org.sdbus4j.linux.internal.Abi.POLLFD_EVENTS;
import static org.sdbus4j.linux.internal.Abi.POLLFD_REVENTS;
import static org.sdbus4j.linux.internal.Abi.POLLFD_SIZE;
import static org.sdbus4j.linux.internal.Abi.POLLIN;
import static org.sdbus4j.linux.internal.Abi.POLLOUT;
import static org.sdbus4j.linux.internal.Abi.POLLRDHUP;
import static org.sdbus4j.linux.internal.Libc.ABI;

/**
 * Lets one thread at a time wait for a descriptor, with a single {@code ppoll}. A wait ends for
 * {@link #wake} and for an interrupt, whose flag stays set. The descriptor stays its owner's.
 */
public final class Poller implements AutoCloseable {
  private static final long NANOS_PER_SECOND = 1_000_000_000L;

  // Two of struct pollfd, a struct timespec, and room for the eventfd's counter.
  private static final int TARGET = 0;
  private static final int WAKER = POLLFD_SIZE;
  private static final int TIMEOUT = 2 * POLLFD_SIZE;
  private static final int SCRATCH = TIMEOUT + 2 * Long.BYTES;

  private final EventFd waker = new EventFd();
  private final InterruptRelay interrupts = new InterruptRelay(waker);
  private final NativeMemory memory = new NativeMemory(SCRATCH + Long.BYTES);

  /** Makes a poller for an open descriptor. */
  public Poller(int fd) throws ErrnoException {
    memory.putInt(TARGET, fd);
    memory.putInt(WAKER, waker.number());
    memory.putShort(WAKER + POLLFD_EVENTS, (short) POLLIN);
  }

  /**
   * Waits for the chosen events or a hang-up. It may return early.
   *
   * @param timeoutNanos the longest wait, or {@link Long#MAX_VALUE} for no limit
   * @return whether a read would give data, the end of the stream or an error
   */
  public boolean await(boolean input, boolean output, long timeoutNanos) throws ErrnoException {
    int events = POLLRDHUP | (input ? POLLIN : 0) | (output ? POLLOUT : 0);
    memory.putShort(TARGET + POLLFD_EVENTS, (short) events);
    long timeout = timespec(timeoutNanos);
    int ready;
    interrupts.enter();
    try {
      ready = Libc.ppoll(memory.address(TARGET), 2, timeout, 0);
      if (ready < 0 && Libc.errno() != EINTR) {
        throw ErrnoException.last("ppoll");
      }
    } finally {
      interrupts.leave();
    }
    if (ready <= 0) {
      return false;
    }
    if (memory.getShort(WAKER + POLLFD_REVENTS) != 0) {
      waker.clear(memory.address(SCRATCH));
    }
    return (memory.getShort(TARGET + POLLFD_REVENTS) & ~POLLOUT) != 0;
  }

  /** Whether the other end has closed, even if input is unread. Any thread may call it. */
  public boolean isHungUp() {
    return Readiness.isReady(memory.getInt(TARGET), POLLRDHUP);
  }

  /** Ends the current wait, or else the next. Any thread may call it. */
  public void wake() {
    waker.raise();
  }

  /** Frees what the poller holds. No thread may be waiting. */
  @Override
  public void close() {
    waker.close();
    memory.close();
  }

  private long timespec(long nanos) {
    if (nanos == Long.MAX_VALUE) {
      return 0;
    }
    long wait = Math.max(nanos, 0);
    // The seconds may have only 32 bits, which last for 68 years.
    memory.putWord(TIMEOUT, Math.min(wait / NANOS_PER_SECOND, Integer.MAX_VALUE));
    memory.putWord(TIMEOUT + ABI.tvNsec, wait % NANOS_PER_SECOND);
    return memory.address(TIMEOUT);
  }
}
