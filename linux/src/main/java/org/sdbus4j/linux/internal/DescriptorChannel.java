package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Abi.EAGAIN;
import static org.sdbus4j.linux.internal.Abi.EINTR;
import static org.sdbus4j.linux.internal.Abi.ENOSYS;
import static org.sdbus4j.linux.internal.Abi.EOPNOTSUPP;
import static org.sdbus4j.linux.internal.Abi.F_GETFL;
import static org.sdbus4j.linux.internal.Abi.O_ACCMODE;
import static org.sdbus4j.linux.internal.Abi.O_RDONLY;
import static org.sdbus4j.linux.internal.Abi.O_WRONLY;
import static org.sdbus4j.linux.internal.Abi.PIPE_BUF;
import static org.sdbus4j.linux.internal.Abi.RWF_NOWAIT;
import static org.sdbus4j.linux.internal.Libc.ABI;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.ByteChannel;
import java.util.concurrent.locks.ReentrantLock;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.internal.Descriptor;

/**
 * A blocking channel on a descriptor whose flags it must leave alone.
 *
 * <p>It waits by parking, and reads or writes a stream only once that is ready. The call itself
 * asks the kernel not to wait, in case another process was quicker. One thread reads at a time, and
 * one writes.
 */
sealed class DescriptorChannel implements ByteChannel permits SeekableDescriptorChannel {
  private static final int MAX_TRANSFER = 64 * 1024;

  private static final long CURRENT_POSITION = -1;

  // A struct iovec, and the bytes that it points to.
  private static final int PAYLOAD = ABI.iovecSize;

  /** Work on a number that stays this channel's meanwhile. */
  interface Operation {
    long apply(int fd) throws IOException;
  }

  private final UnixFd owner;
  private final Descriptor descriptor;
  private final int access;
  private final boolean stream;
  private final ReentrantLock reading = new ReentrantLock();
  private final ReentrantLock writing = new ReentrantLock();
  private volatile boolean refusesNoWait = !Libc.hasTransferFlags();

  DescriptorChannel(UnixFd owner, Descriptor descriptor, int access, boolean stream) {
    this.owner = owner;
    this.descriptor = descriptor;
    this.access = access;
    this.stream = stream;
  }

  static ByteChannel of(UnixFd owner, Descriptor descriptor) throws IOException {
    int fd = descriptor.borrow();
    try {
      FileStatus status = FileStatus.of(fd);
      int access = Libc.check(Libc.fcntl(fd, F_GETFL, 0), "fcntl") & O_ACCMODE;
      return status.isRegular() || status.isBlockDevice()
          ? new SeekableDescriptorChannel(owner, descriptor, access)
          : new DescriptorChannel(owner, descriptor, access, true);
    } finally {
      descriptor.giveBack();
    }
  }

  @Override
  public final int read(ByteBuffer target) throws IOException {
    if (target.isReadOnly()) {
      throw new IllegalArgumentException("Cannot read into a read-only buffer");
    }
    return (int) exclusively(reading, fd -> read(fd, target));
  }

  @Override
  public final int write(ByteBuffer source) throws IOException {
    int start = source.position();
    try {
      exclusively(writing, fd -> write(fd, source));
    } catch (InterruptedIOException e) {
      e.bytesTransferred = source.position() - start;
      throw e;
    }
    return source.position() - start;
  }

  @Override
  public final boolean isOpen() {
    return owner.isOpen();
  }

  @Override
  public final void close() {
    owner.close();
  }

  final long borrowing(Operation operation) throws IOException {
    int fd = descriptor.borrow();
    try {
      return operation.apply(fd);
    } finally {
      descriptor.giveBack();
      Reference.reachabilityFence(owner);
    }
  }

  final void requireWritable() throws IOException {
    if (access == O_RDONLY) {
      throw new IOException(owner + " is open for reading only");
    }
  }

  private long exclusively(ReentrantLock lock, Operation operation) throws IOException {
    try {
      lock.lockInterruptibly();
    } catch (InterruptedException e) {
      throw interrupted();
    }
    try {
      return borrowing(operation);
    } finally {
      lock.unlock();
    }
  }

  private int read(int fd, ByteBuffer target) throws IOException {
    if (access == O_WRONLY) {
      throw new IOException(owner + " is open for writing only");
    }
    int length = Math.min(target.remaining(), MAX_TRANSFER);
    if (length == 0) {
      return 0;
    }
    try (NativeMemory memory = new NativeMemory(PAYLOAD + length)) {
      int count = transfer(fd, Readiness.INPUT, memory, length);
      if (target.hasArray()) {
        memory.get(PAYLOAD, target.array(), target.arrayOffset() + target.position(), count);
        target.position(target.position() + count);
      } else {
        byte[] bytes = new byte[count];
        memory.get(PAYLOAD, bytes, 0, count);
        target.put(bytes);
      }
      return count == 0 ? -1 : count;
    }
  }

  private int write(int fd, ByteBuffer source) throws IOException {
    requireWritable();
    int total = source.remaining();
    try (NativeMemory memory = new NativeMemory(PAYLOAD + Math.min(total, MAX_TRANSFER))) {
      while (source.hasRemaining()) {
        int length = Math.min(source.remaining(), writeSize());
        if (source.hasArray()) {
          memory.put(PAYLOAD, source.array(), source.arrayOffset() + source.position(), length);
        } else {
          byte[] bytes = new byte[length];
          source.get(source.position(), bytes);
          memory.put(PAYLOAD, bytes, 0, length);
        }
        source.position(source.position() + transfer(fd, Readiness.OUTPUT, memory, length));
      }
    }
    return total;
  }

  private int writeSize() {
    return stream && refusesNoWait ? PIPE_BUF : MAX_TRANSFER;
  }

  /** Moves some of the payload in one direction, and waits until it can. */
  private int transfer(int fd, int direction, NativeMemory memory, int length) throws IOException {
    boolean input = direction == Readiness.INPUT;
    while (true) {
      if (!isOpen()) {
        throw new AsynchronousCloseException();
      }
      if (Thread.currentThread().isInterrupted()) {
        throw interrupted();
      }
      if (stream && !Readiness.isReady(fd, direction)) {
        Readiness.park(fd, direction, descriptor);
        continue;
      }
      boolean noWait = stream && !refusesNoWait;
      int size = input ? length : Math.min(length, writeSize());
      int count = transferOnce(fd, input, memory, size, noWait);
      if (count >= 0) {
        return count;
      }
      int errno = Libc.errno();
      if ((errno == EOPNOTSUPP || errno == ENOSYS) && noWait) {
        refusesNoWait = true;
      } else if (errno != EINTR && !(stream && errno == EAGAIN)) {
        throw new ErrnoException(errno, (input ? "Cannot read from " : "Cannot write to ") + owner);
      }
    }
  }

  private static int transferOnce(
      int fd, boolean input, NativeMemory memory, int size, boolean noWait) {
    long payload = memory.address(PAYLOAD);
    if (!noWait) {
      return input ? Libc.read(fd, payload, size) : Libc.write(fd, payload, size);
    }
    memory.putWord(0, payload);
    memory.putWord(ABI.iovLen, size);
    return input
        ? Libc.preadv2(fd, memory.address(0), 1, CURRENT_POSITION, RWF_NOWAIT)
        : Libc.pwritev2(fd, memory.address(0), 1, CURRENT_POSITION, RWF_NOWAIT);
  }

  private InterruptedIOException interrupted() {
    Thread.currentThread().interrupt();
    return new InterruptedIOException("Interrupted while reading or writing " + owner);
  }
}
