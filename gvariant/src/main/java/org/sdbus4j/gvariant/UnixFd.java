package org.sdbus4j.gvariant;

import java.io.IOException;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.nio.channels.ByteChannel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.internal.Descriptor;

/**
 * An owned file descriptor: the Java form of type {@code h}.
 *
 * <p>The descriptor is closed exactly once: by the first {@link #close()}, or else after this
 * object has become unreachable. Any thread may use it. The system calls need {@code
 * sdbus4j-linux}, which the transports depend on. Descriptors made here are close-on-exec.
 */
public final class UnixFd implements AutoCloseable {
  private static final Cleaner CLEANER = Cleaner.create();

  static {
    Descriptor.grantAccess(fd -> fd.descriptor);
  }

  private final Descriptor descriptor;
  private final Cleaner.Cleanable cleanable;
  private @Nullable ByteChannel channel;

  /**
   * The two ends of a pipe. Closing it closes both.
   *
   * @param source the end to read from
   * @param sink the end to write to; the source ends once every copy of it is closed
   */
  public record Pipe(UnixFd source, UnixFd sink) implements AutoCloseable {
    @Override
    public void close() {
      source.close();
      sink.close();
    }
  }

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
   * Opens a file, folder or device. The options mean what they do to {@link
   * java.nio.channels.FileChannel#open(Path, OpenOption...)}; with none, it is opened for reading.
   * This never waits for the other end of a FIFO: opening one to write fails if it has no reader.
   *
   * @throws java.nio.file.FileSystemException or a subclass, with the file and the cause
   * @throws UnsupportedOperationException for {@code DELETE_ON_CLOSE}, an option from outside
   *     {@code java.nio.file}, or a path outside the default file system
   */
  public static UnixFd open(Path file, OpenOption... options) throws IOException {
    return Descriptor.calls().open(file, options);
  }

  /** Makes a pipe. */
  public static Pipe pipe() throws IOException {
    return Descriptor.calls().pipe();
  }

  /**
   * Makes an empty file that lives in memory, can be read and written, and allows seals.
   *
   * @param name a label of at most 249 bytes, shown in {@code /proc}; it need not be unique
   */
  public static UnixFd memfd(String name) throws IOException {
    return Descriptor.calls().memfd(name);
  }

  /**
   * This descriptor as a blocking channel. Closing either closes both.
   *
   * <p>A blocked read or write throws {@link java.nio.channels.AsynchronousCloseException} when the
   * descriptor is closed. On an interrupt it throws {@link java.io.InterruptedIOException}; the
   * interrupt flag stays set and the channel stays open. Waiting parks the thread, so a virtual
   * thread's carrier is free. The descriptor's flags, which other processes may share, are never
   * changed.
   *
   * @throws ClosedChannelException if the descriptor is closed
   */
  public ByteChannel channel() throws IOException {
    synchronized (descriptor) {
      if (!isOpen()) {
        throw new ClosedChannelException();
      }
      descriptor.take();
      if (channel == null) {
        channel = Descriptor.calls().channel(this, descriptor);
      }
      return channel;
    }
  }

  /**
   * The {@link #channel} of a file, memfd or block device. Its position is shared with every
   * duplicate, also in other processes: rewind a file that you have written before you send it.
   *
   * @throws IOException if the descriptor is of another kind
   */
  public SeekableByteChannel seekableChannel() throws IOException {
    if (channel() instanceof SeekableByteChannel seekable) {
      return seekable;
    }
    throw new IOException(this + " is not a file, so it cannot seek; use channel()");
  }

  /**
   * The descriptor's number, which is valid only while this object is open and reachable.
   *
   * @throws IllegalStateException if it is closed
   */
  public int number() {
    descriptor.take();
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
    return descriptor.isOpen();
  }

  /**
   * Closes the descriptor, and ends the reads and writes that wait on it. Further calls do nothing.
   */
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
    return "UnixFd[" + descriptor + "]";
  }
}
