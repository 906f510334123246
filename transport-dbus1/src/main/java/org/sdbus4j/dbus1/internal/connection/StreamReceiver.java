package org.sdbus4j.dbus1.internal.connection;

import static org.sdbus4j.dbus1.internal.wire.MessageDecoder.PREFIX_SIZE;

import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.wire.MessageDecoder;
import org.sdbus4j.dbus1.internal.wire.SkippedMessage;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.internal.support.SkippedBody;
import org.sdbus4j.linux.internal.DescriptorsDroppedException;
import org.sdbus4j.spi.Packet;

/**
 * Cuts a stream into messages, and gives each its descriptors. It belongs to the reader.
 *
 * <p>Between calls it holds at most part of one message, in memory that is in proportion to the
 * bytes that have really come, whatever length they claim. A message that is over the limit, that
 * the heap cannot hold, or whose descriptors the kernel dropped is skipped.
 */
final class StreamReceiver {
  private static final int FIRST_BATCH_SIZE = 4 * 1024;
  private static final int MAX_BATCH_SIZE = 64 * 1024;

  private final ByteStream stream;
  private final MessageDecoder decoder;
  private final long sizeLimit;
  private final Queue<UnixFd> descriptors = new ArrayDeque<>();

  /** Where many messages are read at once. It grows only for a peer that fills it. */
  private byte[] batch = new byte[FIRST_BATCH_SIZE];

  /** The batch, or the array of a message that is too large for it and is read in place. */
  private byte[] buffer = batch;

  private int filled;

  /** The message that the next bytes belong to, if it is being skipped. */
  private @Nullable SkippedMessage skipped;

  /** Descriptors were dropped, and it is not yet known whose they were. */
  private boolean descriptorsDropped;

  StreamReceiver(ByteStream stream, int maxDescriptors, long sizeLimit) {
    this.stream = stream;
    this.decoder = new MessageDecoder(maxDescriptors);
    this.sizeLimit = sizeLimit;
  }

  /** Reads once and delivers every message that is then whole. Returns whether bytes came. */
  boolean receive(Consumer<Packet> sink) throws IOException {
    // A message that lacks descriptors must not be given those of the next.
    return (skipped != null || descriptorsDropped)
        ? receiveAtMostOne(sink)
        : read(buffer.length - filled, sink);
  }

  /** Like {@link #receive}, but leaves all that follows the next message in the stream. */
  boolean receiveAtMostOne(Consumer<Packet> sink) throws IOException {
    int wanted =
        skipped != null
            ? skipped.remaining()
            : filled < PREFIX_SIZE ? PREFIX_SIZE : MessageDecoder.length(buffer, 0);
    return read(Math.min(wanted, buffer.length) - filled, sink);
  }

  void close() {
    closeDescriptors(descriptors.size());
    batch = new byte[0];
    buffer = batch;
  }

  private boolean read(int most, Consumer<Packet> sink) throws IOException {
    int earlierDescriptors = descriptors.size();
    int count;
    try {
      count = stream.read(buffer, filled, most, descriptors);
    } catch (DescriptorsDroppedException e) {
      count = e.bytesRead();
      descriptorsDropped = true;
    }
    if (count < 0) {
      throw new EOFException(
          filled == 0 && skipped == null
              ? "The peer hung up"
              : "The peer hung up in the middle of a message");
    }
    if (count == 0) {
      return false;
    }
    filled += count;
    boolean full = filled == buffer.length;
    deliver(sink, earlierDescriptors);
    decoder.requireAllowed(descriptors.size());
    if (full) {
      grow(sink);
    }
    return true;
  }

  @SuppressWarnings("ReferenceEquality") // Which array it is matters here, not what is in it.
  private void deliver(Consumer<Packet> sink, int earlierDescriptors) throws IOException {
    int start = 0;
    try {
      while (skipped != null || filled - start >= PREFIX_SIZE) {
        Packet packet;
        if (skipped != null) {
          start += skipped.consume(buffer, start, filled);
          if (skipped.remaining() > 0) {
            return;
          }
          packet = finishSkipping(skipped, start == filled);
        } else {
          int length = MessageDecoder.length(buffer, start);
          if (length > sizeLimit) {
            skip(start, SkippedBody.overLimit(length, sizeLimit));
            continue;
          }
          if (descriptorsDropped && lacksDescriptors(start)) {
            skip(start, SkippedBody.NO_DESCRIPTORS);
            continue;
          }
          if (length > filled - start) {
            return;
          }
          // Descriptors come with their message's bytes. So those of earlier reads are the first
          // message's, and none may be left when no bytes are.
          int least =
              start + length == filled ? descriptors.size() : start == 0 ? earlierDescriptors : 0;
          try {
            byte[] message =
                buffer == batch ? Arrays.copyOfRange(batch, start, start + length) : buffer;
            packet = decoder.decode(message, descriptors, least);
          } catch (OutOfMemoryError e) {
            skip(start, SkippedBody.overHeap(length));
            continue;
          }
          start += length;
        }
        if (packet != null) {
          sink.accept(packet);
        }
      }
      descriptorsDropped &= start < filled;
    } finally {
      if (start > 0) {
        filled -= start;
        System.arraycopy(buffer, start, batch, 0, filled);
        buffer = batch;
      }
    }
  }

  /** A read ends with the write that had descriptors, so a message that is cut short had them. */
  private boolean lacksDescriptors(int start) throws IOException {
    SkippedMessage trial = new SkippedMessage(buffer, start, SkippedBody.NO_DESCRIPTORS);
    trial.consume(buffer, start, filled);
    return trial.remaining() > 0 || trial.descriptorCount() > descriptors.size();
  }

  private void skip(int start, String reason) throws IOException {
    skipped = new SkippedMessage(buffer, start, reason);
  }

  private @Nullable Packet finishSkipping(SkippedMessage message, boolean lastOfRead)
      throws IOException {
    skipped = null;
    long declared = message.descriptorCount();
    descriptorsDropped &= declared <= descriptors.size();
    closeDescriptors(lastOfRead ? descriptors.size() : Math.min(declared, descriptors.size()));
    return message.toPacket();
  }

  private void closeDescriptors(long count) {
    for (long i = 0; i < count; i++) {
      descriptors.remove().close();
    }
  }

  /** Makes room after a read that filled the buffer. */
  private void grow(Consumer<Packet> sink) throws IOException {
    try {
      if (batch.length < MAX_BATCH_SIZE) {
        batch = Arrays.copyOf(batch, 4 * batch.length);
        buffer = batch;
      } else if (filled == buffer.length) {
        // Steps down from the final size, so that the last copy is of a small part of it.
        int capacity = MessageDecoder.length(buffer, 0);
        while (capacity / 8 > filled) {
          capacity /= 8;
        }
        buffer = Arrays.copyOf(buffer, capacity);
      }
    } catch (OutOfMemoryError e) {
      if (filled == buffer.length) {
        skip(0, SkippedBody.overHeap(MessageDecoder.length(buffer, 0)));
        deliver(sink, 0);
      }
    }
  }
}
