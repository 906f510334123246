package org.sdbus4j.gvariant;

import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.ServiceLoader;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.internal.DescriptorCalls;

/**
 * An owned file descriptor: the Java form of type {@code h}.
 *
 * <p>The descriptor is closed exactly once: by the first {@link #close()}, or else after this
 * object has become unreachable. Any thread may use it. Duplicating and closing need {@code
 * sdbus4j-linux}, which the transports bring along.
 */
public final class UnixFd implements AutoCloseable {
  private static final Cleaner CLEANER = Cleaner.create();
  private static volatile @Nullable DescriptorCalls calls;

  private final Descriptor descriptor;
  private final Cleaner.Cleanable cleanable;

  private UnixFd(int number) {
    descriptor = new Descriptor(number);
    cleanable = CLEANER.register(this, descriptor);
  }

  /** Takes ownership of an open descriptor, which nothing else may close from now on. */
  public static UnixFd adopt(int number) {
    if (number < 0) {
      throw new IllegalArgumentException("a file descriptor cannot be negative: " + number);
    }
    return new UnixFd(number);
  }

  /**
   * The descriptor's number, which is good only while this object is open and reachable.
   *
   * @throws IllegalStateException if it is closed
   */
  public int number() {
    return descriptor.requireOpen();
  }

  /**
   * A second descriptor for the same open file, to be closed on its own.
   *
   * @throws IllegalStateException if this one is closed
   */
  public UnixFd duplicate() {
    try {
      return adopt(descriptor.duplicate());
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /** Whether {@link #close()} has not been called yet. */
  public boolean isOpen() {
    return descriptor.open;
  }

  /** Closes the descriptor. Further calls do nothing. */
  @Override
  public void close() {
    try {
      // Not left to clean(), which would let a second caller return while the first still closes.
      descriptor.run();
    } finally {
      cleanable.clean();
    }
  }

  @Override
  public String toString() {
    return isOpen() ? "UnixFd[" + descriptor.number + "]" : "UnixFd[closed]";
  }

  private static DescriptorCalls calls() {
    DescriptorCalls found = calls;
    if (found == null) {
      found =
          ServiceLoader.load(DescriptorCalls.class, UnixFd.class.getClassLoader())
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

  /** The lock keeps a duplication from meeting a number that was closed and given out again. */
  private static final class Descriptor implements Runnable {
    final int number;
    volatile boolean open = true;

    Descriptor(int number) {
      this.number = number;
    }

    int requireOpen() {
      if (!open) {
        throw new IllegalStateException(
            "This file descriptor is closed. To keep one beyond a close(), duplicate() it first.");
      }
      return number;
    }

    synchronized int duplicate() {
      int original = requireOpen();
      return calls().duplicate(original);
    }

    @Override
    public synchronized void run() {
      if (open) {
        open = false;
        calls().close(number);
      }
    }
  }
}
