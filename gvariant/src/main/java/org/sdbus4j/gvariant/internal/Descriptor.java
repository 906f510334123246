package org.sdbus4j.gvariant.internal;

import java.nio.channels.ClosedChannelException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.ServiceLoader;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.UnixFd;

/**
 * The number behind a {@code UnixFd}, and the threads that are using it.
 *
 * <p>The number goes back to the kernel exactly once, and never while a thread has borrowed it, so
 * no system call meets a number that was given out again.
 */
public final class Descriptor implements Runnable {
  private static volatile @Nullable DescriptorCalls calls;

  private static volatile @Nullable Function<UnixFd, Descriptor> access;

  /** How near a received descriptor has come to the application. */
  public enum Reach {
    /** Nothing that the application has leads to it. */
    NONE,
    /** It is inside a variant or a message that the application has, and may never open. */
    ENCLOSED,
    /** The application has it, and is the one to close it. */
    TAKEN
  }

  private final int number;
  private final List<Thread> borrowers = new ArrayList<>(0);
  private volatile boolean open = true;
  private volatile boolean expired;
  private Reach reach = Reach.NONE;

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

  /** Spares the look-up, which opens a file and so fails just when a close is needed most. */
  public static void provide(DescriptorCalls implementation) {
    calls = implementation;
  }

  /** Lets {@link UnixFd} show what is behind it, which its public face does not. */
  public static void grantAccess(Function<UnixFd, Descriptor> descriptorOf) {
    access = descriptorOf;
  }

  public static Descriptor of(UnixFd owner) {
    return Objects.requireNonNull(access).apply(owner);
  }

  public synchronized Reach reach() {
    return reach;
  }

  public synchronized void setReach(Reach value) {
    reach = value;
  }

  public synchronized void enclose() {
    if (reach == Reach.NONE) {
      reach = Reach.ENCLOSED;
    }
  }

  public void take() {
    setReach(Reach.TAKEN);
  }

  /** Closes it unless it has been taken, so that a later use is told why. */
  public synchronized void expire() {
    if (open && reach != Reach.TAKEN) {
      expired = true;
      run();
    }
  }

  boolean isExpired() {
    return expired;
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

  IllegalStateException closed() {
    return new IllegalStateException(
        expired
            ? "This file descriptor was closed, since too many that were received lay unopened. Take a descriptor out of its variant or message when it arrives."
            : "This file descriptor is closed. To keep one beyond a close(), duplicate() it first.");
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
