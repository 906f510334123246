package org.sdbus4j.dbus1.internal.connection;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.wire.Dbus1Frame;
import org.sdbus4j.dbus1.internal.wire.MessageEncoder;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.internal.support.QueuedDescriptors;
import org.sdbus4j.internal.support.UnsentMessageException;
import org.sdbus4j.linux.internal.ErrnoException;
import org.sdbus4j.spi.Header;

/**
 * Writes messages in order and queues what does not fit. It belongs to the writer.
 *
 * <p>A message is taken whole, or is refused by an unchecked exception with none of it written. The
 * queue owns duplicates of its descriptors, and closes them once they are sent.
 */
final class StreamSender {
  private static final int DESCRIPTOR_WEIGHT = 64 * 1024;
  private static final int ETOOMANYREFS = 109;

  /** Small messages are gathered up to this size, to leave in one system call. */
  private static final int GATHER_SIZE = 16 * 1024;

  private final ByteStream stream;
  private final Deque<Chunk> queue = new ArrayDeque<>();
  private long weight;
  private volatile long publishedWeight;
  private volatile boolean starved;

  StreamSender(ByteStream stream) {
    this.stream = stream;
  }

  /** The weight of the queue, for any thread. */
  long weight() {
    return publishedWeight;
  }

  /** Whether the kernel had no memory for the last write, which no event will announce again. */
  boolean isStarved() {
    return starved;
  }

  /** Sends a message, and may keep its array if that is too large to be recycled. */
  void send(Dbus1Frame message, long cookie) throws IOException {
    if (!queue.isEmpty()) {
      enqueue(message, message.start(), cookie);
      // A refusal is for an earlier message. That stays queued, for the next flush to report.
      var unused = writeQueue();
      return;
    }
    int reached = write(message.bytes(), message.start(), message.end(), message.descriptors());
    if (reached < message.end()) {
      try {
        enqueue(message, reached, cookie);
      } catch (OutOfMemoryError e) {
        if (reached == message.start()) {
          throw e;
        }
        throw new IOException("the JVM ran out of memory with a message half written", e);
      }
      publishedWeight = weight;
      // A reader that is waiting already is not waiting for room to write.
      stream.wakeReader();
    }
  }

  /**
   * Writes as much of the queue as fits.
   *
   * @throws UnsentMessageException if the kernel refuses a message, which is then dropped
   */
  void flush() throws IOException {
    BusException refusal = writeQueue();
    if (refusal != null) {
      Chunk chunk = queue.remove();
      weight -= weigh(chunk.end - chunk.start, chunk.descriptors);
      publishedWeight = weight;
      closeAll(chunk.descriptors);
      throw new UnsentMessageException(chunk.header, chunk.cookie, chunk.replyCookie, refusal);
    }
  }

  /** Returns why the kernel refuses the message that is then first, if it does. */
  private @Nullable BusException writeQueue() throws IOException {
    try {
      for (Chunk chunk = queue.peek(); chunk != null; chunk = queue.peek()) {
        int reached = write(chunk.bytes, chunk.start, chunk.end, chunk.descriptors);
        if (reached > chunk.start) {
          weight -= weigh(reached - chunk.start, chunk.descriptors);
          closeAll(chunk.descriptors);
          chunk.descriptors = List.of();
          chunk.start = reached;
        }
        if (reached < chunk.end) {
          break;
        }
        queue.remove();
      }
      return null;
    } catch (BusException refusal) {
      return refusal;
    } finally {
      publishedWeight = weight;
    }
  }

  void close() {
    while (!queue.isEmpty()) {
      closeAll(queue.remove().descriptors);
    }
    weight = 0;
    publishedWeight = 0;
  }

  /**
   * Writes until the stream is full, and returns the position that it reached.
   *
   * @throws BusException if the descriptors are refused, and so nothing is written
   */
  private int write(byte[] bytes, int start, int end, List<UnixFd> descriptors) throws IOException {
    int at = start;
    try {
      int count;
      do {
        count = stream.write(bytes, at, end - at, at == start ? descriptors : List.of());
        at += count;
      } while (count > 0 && at < end);
      if (starved) {
        starved = false;
      }
    } catch (ErrnoException e) {
      boolean noMemory = e.errno() == Errno.ENOMEM || e.errno() == Errno.ENOBUFS;
      if (at == start && !descriptors.isEmpty() && (noMemory || concernsDescriptors(e.errno()))) {
        throw refusal(e);
      }
      if (!noMemory) {
        throw e;
      }
      starved = true;
    }
    return at;
  }

  private static boolean concernsDescriptors(int errno) {
    return errno == ETOOMANYREFS
        || errno == Errno.EBADF
        || errno == Errno.EINVAL
        || errno == Errno.EPERM;
  }

  private static BusException refusal(ErrnoException cause) {
    return new BusException(
        cause.errno(),
        cause.errno() == ETOOMANYREFS
            ? "This user has more file descriptors in flight than may be open (ulimit -n); send"
                + " again when the receivers have caught up"
            : "The kernel refused the file descriptors of a message: " + cause.getMessage(),
        cause);
  }

  private void enqueue(Dbus1Frame message, int start, long cookie) {
    byte[] bytes = message.bytes();
    int length = message.end() - start;
    List<UnixFd> descriptors = start == message.start() ? message.descriptors() : List.of();
    Chunk last = queue.peekLast();
    if (descriptors.isEmpty() && last != null && last.canGather(length)) {
      last.append(bytes, start, length);
    } else {
      Chunk chunk =
          bytes.length > MessageEncoder.MAX_RECYCLED_SIZE
              ? new Chunk(message, cookie, bytes, start, length)
              : new Chunk(
                  message, cookie, Arrays.copyOfRange(bytes, start, start + length), 0, length);
      chunk.descriptors = QueuedDescriptors.duplicate(descriptors);
      queue.add(chunk);
    }
    weight += weigh(length, descriptors);
  }

  private static long weigh(int length, List<UnixFd> descriptors) {
    return length + (long) DESCRIPTOR_WEIGHT * descriptors.size();
  }

  private static void closeAll(List<UnixFd> descriptors) {
    for (UnixFd descriptor : descriptors) {
      descriptor.close();
    }
  }

  /**
   * Bytes that wait their turn, and the descriptors that go with the first of them. While it has
   * descriptors, it is the whole of the one message that it names.
   */
  private static final class Chunk {
    final Header header;
    final long cookie;
    final long replyCookie;
    byte[] bytes;
    int start;
    int end;
    List<UnixFd> descriptors = List.of();

    Chunk(Dbus1Frame message, long cookie, byte[] bytes, int start, int length) {
      this.header = message.header();
      this.cookie = cookie;
      this.replyCookie = message.replyCookie();
      this.bytes = bytes;
      this.start = start;
      this.end = start + length;
    }

    /** dbus-broker gives descriptors to the last message of a write, so theirs must go alone. */
    boolean canGather(int length) {
      return descriptors.isEmpty() && end + length <= GATHER_SIZE;
    }

    void append(byte[] source, int from, int length) {
      if (end + length > bytes.length) {
        bytes = Arrays.copyOf(bytes, Math.min(2 * (end + length), GATHER_SIZE));
      }
      System.arraycopy(source, from, bytes, end, length);
      end += length;
    }
  }
}
