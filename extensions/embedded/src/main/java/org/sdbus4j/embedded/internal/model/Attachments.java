package org.sdbus4j.embedded.internal.model;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.linux.internal.ErrnoException;
import org.sdbus4j.linux.internal.LibcDescriptorCalls;

/**
 * The descriptors and memfds of a message in flight. The descriptors are duplicates, which are
 * closed when the sender and the last queue have let go. Only they load native code.
 */
final class Attachments {
  private final Map<Integer, UnixFd> descriptors = new HashMap<>();
  private final Map<Integer, byte[]> memfds = new HashMap<>();
  private final AtomicInteger holders = new AtomicInteger(1);
  private long memfdBytes;

  /** Adds the descriptor whose number stands at an index of the message. */
  void addDescriptor(int index, int number) {
    int copy = duplicate(number);
    KdbusErrno.EBADF.when(copy == -KdbusErrno.EBADF.errno);
    KdbusErrno.EMFILE.when(copy < 0);
    descriptors.put(index, UnixFd.adopt(copy));
  }

  void addMemfd(int index, byte[] content) {
    memfds.put(index, content);
    memfdBytes += content.length;
  }

  int descriptorCount() {
    return descriptors.size();
  }

  long memfdBytes() {
    return memfdBytes;
  }

  /** Hides the sender's numbers. */
  void blank(ByteBuffer message) {
    for (int index : descriptors.keySet()) {
      message.putInt(index, -1);
    }
    for (int index : memfds.keySet()) {
      message.putInt(index, -1);
    }
  }

  /** Writes numbers that the reader must close, and says whether the process had room for all. */
  boolean install(byte[] message, Memfds reader) {
    ByteBuffer out = ByteBuffer.wrap(message).order(LITTLE_ENDIAN);
    boolean complete = true;
    for (Map.Entry<Integer, UnixFd> entry : descriptors.entrySet()) {
      int copy = duplicate(entry.getValue().number());
      out.putInt(entry.getKey(), Math.max(copy, -1));
      complete &= copy >= 0;
    }
    for (Map.Entry<Integer, byte[]> entry : memfds.entrySet()) {
      out.putInt(entry.getKey(), reader.add(entry.getValue()));
    }
    return complete;
  }

  void retain() {
    holders.incrementAndGet();
  }

  void release() {
    if (holders.decrementAndGet() == 0) {
      for (UnixFd descriptor : descriptors.values()) {
        descriptor.close();
      }
    }
  }

  /** A new number, or the errno negated. */
  private static int duplicate(int number) {
    try {
      return new LibcDescriptorCalls().duplicate(number);
    } catch (UncheckedIOException e) {
      if (e.getCause() instanceof ErrnoException cause) {
        return -cause.errno();
      }
      throw e;
    }
  }
}
