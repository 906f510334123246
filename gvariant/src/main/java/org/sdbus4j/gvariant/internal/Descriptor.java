package org.sdbus4j.gvariant.internal;

import java.nio.channels.ClosedChannelException;
import java.util.ArrayList;
import java.util.List;
import java.util.ServiceLoader;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The number behind a {@code UnixFd}, and the threads that are using it.
 *
 * <p>The number goes back to the kernel exactly once, and never while a thread has borrowed it, so
 * no system call meets a number that was given out again.
 */
public final class Descriptor implements Runnable {
  private static volatile @Nullable DescriptorCalls calls;

  private final int number;
  private final List<Thread> borrowers = new ArrayList<>(0);
  private volatile boolean open = true;

  public Descriptor(int number) {
    this.number = number;
  }

  /** The system calls, which are looked up at their first use. */
  public static DescriptorCalls calls() {
    DescriptorCalls found = calls;
    if (found == null) {
      found =
          ServiceLoader.load(DescriptorCalls.class, Descriptor.class.getClassLoader())
              .findFirst()
              .orElse(null);
      if (found == null) {
        throw new IllegalStateException(
            "File descriptors need sdbus4j-linux. Add that dependency; in a shaded jar, merge the"
                + " files in META-INF/services.");
      }
      calls = found;
    }
    return found;
  }

  public boolean isOpen() {
    return open;
  }

  public int requireOpen() {
    if (!open) {
      throw closed();
    }
    return number;
  }

  static IllegalStateException closed() {
    return new IllegalStateException(
        "This file descriptor is closed. To keep one beyond a close(), duplicate() it first.");
  }

  public synchronized int duplicate() {
    int original = requireOpen();
    return calls().duplicate(original);
  }

  /** The number, good until this thread calls {@link #giveBack}. A close unparks the thread. */
  public synchronized int borrow() throws ClosedChannelException {
    if (!open) {
      throw new ClosedChannelException();
    }
    borrowers.add(Thread.currentThread());
    return number;
  }

  public synchronized void giveBack() {
    borrowers.remove(Thread.currentThread());
    releaseIfUnused();
  }

  /** Closes it, without waiting for the borrowers. */
  @Override
  public synchronized void run() {
    if (open) {
      open = false;
      for (int i = 0; i < borrowers.size(); i++) {
        LockSupport.unpark(borrowers.get(i));
      }
      releaseIfUnused();
    }
  }

  @Override
  public String toString() {
    return open ? Integer.toString(number) : "closed";
  }

  private void releaseIfUnused() {
    if (!open && borrowers.isEmpty()) {
      calls().close(number);
    }
  }
}
