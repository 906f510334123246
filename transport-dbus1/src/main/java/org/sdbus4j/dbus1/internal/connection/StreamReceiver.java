package org.sdbus4j.dbus1.internal.connection;

import static org.sdbus4j.dbus1.internal.wire.MessageDecoder.PREFIX_SIZE;

import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Queue;
import java.util.function.Consumer;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.wire.MessageDecoder;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.spi.Packet;

/**
 * Cuts a stream into messages, and gives each its descriptors. It belongs to the reader.
 *
 * <p>Between calls it holds at most part of one message, in memory that is in proportion to the
 * bytes that have really come, whatever length they claim.
 */
final class StreamReceiver {
  private static final int FIRST_BATCH_SIZE = 4 * 1024;
  private static final int MAX_BATCH_SIZE = 64 * 1024;

  private final ByteStream stream;
  private final MessageDecoder decoder;
  private final Queue<UnixFd> descriptors = new ArrayDeque<>();

  /** Where many messages are read at once. It grows only for a peer that fills it. */
  private byte[] batch = new byte[FIRST_BATCH_SIZE];

  /** The batch, or the array of a message that is too large for it and is read in place. */
  private byte[] buffer = batch;

  private int filled;

  StreamReceiver(ByteStream stream, int maxDescriptors) {
    this.stream = stream;
    this.decoder = new MessageDecoder(maxDescriptors);
  }

  /** Reads once and delivers every message that is then whole. Returns whether bytes came. */
  boolean receive(Consumer<Packet> sink) throws IOException {
    return read(buffer.length - filled, sink);
  }

  /** Like {@link #receive}, but leaves all that follows the next message in the stream. */
  boolean receiveAtMostOne(Consumer<Packet> sink) throws IOException {
    int wanted = filled < PREFIX_SIZE ? PREFIX_SIZE : MessageDecoder.length(buffer, 0);
    return read(Math.min(wanted, buffer.length) - filled, sink);
  }

  void close() {
    while (!descriptors.isEmpty()) {
      descriptors.remove().close();
    }
    batch = new byte[0];
    buffer = batch;
  }

  private boolean read(int most, Consumer<Packet> sink) throws IOException {
    int earlierDescriptors = descriptors.size();
    int count = stream.read(buffer, filled, most, descriptors);
    if (count < 0) {
      throw new EOFException(
          filled == 0 ? "The peer hung up" : "The peer hung up in the middle of a message");
    }
    if (count == 0) {
      return false;
    }
    filled += count;
    boolean full = filled == buffer.length;
    deliver(sink, earlierDescriptors);
    decoder.requireAllowed(descriptors.size());
    if (full) {
      grow();
    }
    return true;
  }

  @SuppressWarnings("ReferenceEquality") // Which array it is matters here, not what is in it.
  private void deliver(Consumer<Packet> sink, int earlierDescriptors) throws IOException {
    int start = 0;
    try {
      while (filled - start >= PREFIX_SIZE) {
        int length = MessageDecoder.length(buffer, start);
        if (length > filled - start) {
          return;
        }
        // Descriptors come with their message's bytes. So those of earlier reads are the first
        // message's, and none may be left when no bytes are.
        int least =
            start + length == filled ? descriptors.size() : start == 0 ? earlierDescriptors : 0;
        byte[] message =
            buffer == batch ? Arrays.copyOfRange(batch, start, start + length) : buffer;
        buffer = batch;
        start += length;
        Packet packet = decoder.decode(message, descriptors, least);
        if (packet != null) {
          sink.accept(packet);
        }
      }
    } finally {
      filled -= start;
      if (start > 0 && filled > 0) {
        System.arraycopy(batch, start, batch, 0, filled);
      }
    }
  }

  /** Makes room after a read that filled the buffer. */
  private void grow() throws IOException {
    if (batch.length < MAX_BATCH_SIZE) {
      batch = Arrays.copyOf(batch, 4 * batch.length);
      buffer = batch;
    } else if (filled == buffer.length) {
      // Steps down from the final size, so that the last copy is of a small part of it.
      int length = MessageDecoder.length(buffer, 0);
      int capacity = length;
      while (capacity / 8 > filled) {
        capacity /= 8;
      }
      try {
        buffer = Arrays.copyOf(buffer, capacity);
      } catch (OutOfMemoryError e) {
        throw new IOException(
            "The heap has no room for an incoming message of "
                + length
                + " bytes; raise -Xmx, or have the peer send less at once",
            e);
      }
    }
  }
}
