package org.sdbus4j.dbus1.internal.connection;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.sdbus4j.BusException;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.wire.MessageEncoder;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.linux.internal.ErrnoException;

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

  StreamSender(ByteStream stream) {
    this.stream = stream;
  }

  /** The weight of the queue, for any thread. */
  long weight() {
    return publishedWeight;
  }

  /** Sends a stretch of an array, which it may keep if it is too large to be recycled. */
  void send(byte[] bytes, int start, int end, List<UnixFd> descriptors) throws IOException {
    if (!queue.isEmpty()) {
      enqueue(bytes, start, end, descriptors);
      flush();
      return;
    }
    int reached;
    try {
      reached = write(bytes, start, end, descriptors);
    } catch (ErrnoException e) {
      if (e.errno() != ETOOMANYREFS) {
        throw e;
      }
      // Only the first write has descriptors, so none of the message has gone.
      throw new BusException(
          ETOOMANYREFS,
          "This user has more file descriptors in flight than may be open (ulimit -n); send again"
              + " when the receivers have caught up",
          e);
    }
    if (reached < end) {
      enqueue(bytes, reached, end, reached == start ? descriptors : List.of());
      publishedWeight = weight;
      // A reader that is waiting already is not waiting for room to write.
      stream.wakeReader();
    }
  }

  void flush() throws IOException {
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
    publishedWeight = weight;
  }

  void close() {
    while (!queue.isEmpty()) {
      closeAll(queue.remove().descriptors);
    }
    weight = 0;
    publishedWeight = 0;
  }

  /** Writes until the stream is full, and returns the position that it reached. */
  private int write(byte[] bytes, int start, int end, List<UnixFd> descriptors) throws IOException {
    int at = start;
    int count;
    do {
      count = stream.write(bytes, at, end - at, at == start ? descriptors : List.of());
      at += count;
    } while (count > 0 && at < end);
    return at;
  }

  private void enqueue(byte[] bytes, int start, int end, List<UnixFd> descriptors) {
    int length = end - start;
    Chunk last = queue.peekLast();
    if (descriptors.isEmpty() && last != null && last.canGather(length)) {
      last.append(bytes, start, length);
    } else if (bytes.length > MessageEncoder.MAX_RECYCLED_SIZE) {
      queue.add(new Chunk(bytes, start, end, duplicates(descriptors)));
    } else {
      queue.add(
          new Chunk(Arrays.copyOfRange(bytes, start, end), 0, length, duplicates(descriptors)));
    }
    weight += weigh(length, descriptors);
  }

  private static long weigh(int length, List<UnixFd> descriptors) {
    return length + (long) DESCRIPTOR_WEIGHT * descriptors.size();
  }

  private static List<UnixFd> duplicates(List<UnixFd> descriptors) {
    List<UnixFd> copies = new ArrayList<>(descriptors.size());
    try {
      for (UnixFd descriptor : descriptors) {
        copies.add(descriptor.duplicate());
      }
    } catch (RuntimeException e) {
      closeAll(copies);
      throw e;
    }
    return copies;
  }

  private static void closeAll(List<UnixFd> descriptors) {
    for (UnixFd descriptor : descriptors) {
      descriptor.close();
    }
  }

  /** Bytes that wait their turn, and the descriptors that go with the first of them. */
  private static final class Chunk {
    byte[] bytes;
    int start;
    int end;
    List<UnixFd> descriptors;

    Chunk(byte[] bytes, int start, int end, List<UnixFd> descriptors) {
      this.bytes = bytes;
      this.start = start;
      this.end = end;
      this.descriptors = descriptors;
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
