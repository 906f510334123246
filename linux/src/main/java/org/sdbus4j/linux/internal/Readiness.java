package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Abi.EPOLLIN;
import static org.sdbus4j.linux.internal.Abi.EPOLLONESHOT;
import static org.sdbus4j.linux.internal.Abi.EPOLLOUT;
import static org.sdbus4j.linux.internal.Abi.EPOLL_CTL_ADD;
import static org.sdbus4j.linux.internal.Abi.EPOLL_CTL_DEL;
import static org.sdbus4j.linux.internal.Abi.EPOLL_CTL_MOD;
import static org.sdbus4j.linux.internal.Abi.O_CLOEXEC;
import static org.sdbus4j.linux.internal.Abi.POLLFD_EVENTS;
import static org.sdbus4j.linux.internal.Abi.POLLFD_SIZE;
import static org.sdbus4j.linux.internal.Libc.ABI;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.internal.Descriptor;
import org.sdbus4j.gvariant.internal.SharedThreads;

/**
 * Parks threads until their descriptors are ready.
 *
 * <p>One platform thread waits in epoll for all of them, and ends with its epoll instance once it
 * finds nobody waiting. A number is in that instance only while a thread that has borrowed it is in
 * {@link #park}.
 */
final class Readiness implements Runnable {
  // The same bits in poll and in epoll.
  static final int INPUT = EPOLLIN;
  static final int OUTPUT = EPOLLOUT;

  private static final int LINGER_MILLIS = 500;
  private static final int BATCH = 64;
  private static final long RETRY_NANOS = 100_000_000;

  /** Guards {@link #running}, and the waiters and the interest set of each instance. */
  private static final Object LOCK = new Object();

  private static @Nullable Readiness running;

  private final NativeMemory ready = new NativeMemory(BATCH * ABI.epollEventSize);
  private final int epoll;
  private final Map<Integer, List<Waiter>> waiters = new HashMap<>();

  private static final class Waiter {
    final Thread thread = Thread.currentThread();
    final int events;
    volatile boolean woken;

    Waiter(int events) {
      this.events = events;
    }
  }

  private Readiness() throws ErrnoException {
    epoll = Libc.check(Libc.epollCreate1(O_CLOEXEC), "Cannot wait for a file descriptor");
  }

  /** Whether a transfer would now move bytes, meet the end of the stream, or fail. */
  static boolean isReady(int fd, int events) {
    try (NativeMemory entry = new NativeMemory(POLLFD_SIZE)) {
      entry.putInt(0, fd);
      entry.putShort(POLLFD_EVENTS, (short) events);
      return Libc.poll(entry.address(0), 1, 0) > 0;
    }
  }

  /** Parks until the borrowed number may be ready, or until a close or an interrupt. */
  static void park(int fd, int events, Descriptor lender) throws ErrnoException {
    Waiter waiter = new Waiter(events);
    Readiness readiness;
    synchronized (LOCK) {
      readiness = running != null ? running : start();
      readiness.add(fd, waiter);
    }
    try {
      while (!waiter.woken && lender.isOpen() && !waiter.thread.isInterrupted()) {
        LockSupport.park(lender);
      }
    } finally {
      synchronized (LOCK) {
        // The others on this number come back, and ask for their own events only.
        if (!waiter.woken) {
          readiness.wake(fd);
        }
      }
    }
  }

  @Override
  public void run() {
    int unhandled = 0;
    while (true) {
      try {
        if (unhandled <= 0) {
          unhandled = Libc.epollWait(epoll, ready.address(0), BATCH, LINGER_MILLIS);
        }
        synchronized (LOCK) {
          if (unhandled <= 0 && waiters.isEmpty()) {
            running = null;
            break;
          }
          for (; unhandled > 0; unhandled--) {
            wake(ready.getInt((unhandled - 1) * ABI.epollEventSize + ABI.epollData));
          }
        }
      } catch (OutOfMemoryError e) {
        // An event is reported only once, so those that are left wait here for memory.
        LockSupport.parkNanos(RETRY_NANOS);
      }
    }
    close();
  }

  private void close() {
    Libc.close(epoll);
    ready.close();
  }

  private static Readiness start() throws ErrnoException {
    Readiness readiness = new Readiness();
    try {
      SharedThreads.create("sdbus4j-descriptors", readiness).start();
    } catch (RuntimeException | Error e) {
      readiness.close();
      throw e;
    }
    running = readiness;
    return readiness;
  }

  private void add(int fd, Waiter waiter) throws ErrnoException {
    List<Waiter> others = waiters.getOrDefault(fd, List.of());
    int events = EPOLLONESHOT | waiter.events;
    for (Waiter other : others) {
      events |= other.events;
    }
    try (NativeMemory event = new NativeMemory(ABI.epollEventSize)) {
      event.putInt(0, events);
      event.putInt(ABI.epollData, fd);
      Libc.check(
          Libc.epollCtl(
              epoll, others.isEmpty() ? EPOLL_CTL_ADD : EPOLL_CTL_MOD, fd, event.address(0)),
          "Cannot wait for a file descriptor");
    }
    waiters.computeIfAbsent(fd, number -> new ArrayList<>(2)).add(waiter);
  }

  /** An event can be for an earlier use of the number. Then the waiters only look once more. */
  private void wake(int fd) {
    List<Waiter> woken = waiters.remove(fd);
    if (woken != null) {
      Libc.epollCtl(epoll, EPOLL_CTL_DEL, fd, 0);
      // No iterator: nothing may fail once the waiters are off the table.
      for (int i = 0; i < woken.size(); i++) {
        Waiter waiter = woken.get(i);
        waiter.woken = true;
        LockSupport.unpark(waiter.thread);
      }
    }
  }
}
