package org.sdbus4j.kdbus.internal.connection;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.internal.OffsetWidth;
import org.sdbus4j.internal.support.SkippedBody;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.kdbus.internal.wire.IncomingMessage;
import org.sdbus4j.kdbus.internal.wire.Version2Format;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;

/**
 * A peer's message as the kernel put it in the pool. It owns the descriptors and memfds that came
 * with it: {@link #close} closes all that {@link #toPacket} has not handed on.
 */
final class PooledMessage implements AutoCloseable {
  private static final int NO_MEMFD = -2;
  private static final int LONGEST_SKIPPED_HEADER = 4096;

  private final ByteBuffer slice;
  private final Device device;
  private final List<Part> parts = new ArrayList<>(3);
  private List<UnixFd> descriptors = List.of();
  private List<String> senderNames = List.of();
  private @Nullable String destinationName;
  private boolean hasIds;
  private boolean incomplete;

  /** A piece of the payload, in the slice or in a memfd. */
  private record Part(long offset, long size, int memfd) {}

  PooledMessage(ByteBuffer slice, Device device) {
    this.slice = slice;
    this.device = device;
    ItemReader item = ItemReader.of(slice, 0, Struct.Msg.ITEMS);
    while (item.next()) {
      read(item);
    }
  }

  /** Whether the kernel could not install a descriptor, as when this process has too many. */
  boolean isIncomplete() {
    return incomplete;
  }

  boolean hasDescriptors() {
    return !descriptors.isEmpty();
  }

  String sender() {
    return Ids.name(slice.getLong(Struct.Msg.SRC_ID));
  }

  List<String> senderNames() {
    return senderNames;
  }

  long cookie() {
    return slice.getLong(Struct.Msg.COOKIE);
  }

  boolean expectsReply() {
    return (slice.getLong(Struct.Msg.FLAGS) & Kdbus.MSG_EXPECT_REPLY) != 0;
  }

  /** The call that the kernel knows this to answer, or 0. */
  long replyCookie() {
    return expectsReply() ? 0 : slice.getLong(Struct.Msg.COOKIE_REPLY);
  }

  /** The size of the payload. It throws a {@link ValueException} if D-Bus allows none so large. */
  int payloadSize() {
    long size = 0;
    for (int i = 0; i < parts.size(); i++) {
      long more = parts.get(i).size;
      if (more < 0 || more > Version2Format.MAX_MESSAGE - size) {
        throw new ValueException("it has more than 128 MiB");
      }
      size += more;
    }
    return (int) size;
  }

  /** What stands for the message if it is not decoded. Only a signal's names matter to anyone. */
  Packet skip(String reason) {
    boolean signal = (slice.getLong(Struct.Msg.FLAGS) & Kdbus.MSG_SIGNAL) != 0;
    Header header = signal ? signalHeader() : null;
    SkippedBody.Known known = SkippedBody.Known.HEADER;
    if (header == null) {
      MessageType type =
          signal
              ? MessageType.SIGNAL
              : replyCookie() != 0 ? MessageType.METHOD_RETURN : MessageType.METHOD_CALL;
      int flags = expectsReply() && cookie() != 0 ? 0 : MessageFlag.NO_REPLY.bit();
      header = new Header(type, flags, destination(), "/", "not.known", "NotKnown", null, sender());
      known = SkippedBody.Known.NO_PATH_OR_NAMES;
    }
    long answers = signal ? 0 : replyCookie();
    return new Packet(
        header, cookie(), answers, new SkippedBody(reason, known), slice.limit(), null);
  }

  /**
   * Decodes the message.
   *
   * @throws ValueException or a {@link BusException} if it is malformed
   */
  Packet toPacket() throws IOException {
    if (slice.getLong(Struct.Msg.PAYLOAD_TYPE) != Kdbus.PAYLOAD_DBUS) {
      throw new ValueException("its payload is not D-Bus");
    }
    ByteBuffer payload = payload();
    int start = payload.arrayOffset() + payload.position();
    IncomingMessage message =
        new IncomingMessage(payload.array(), start, start + payload.remaining());
    Header header = message.header(sender(), destination());
    boolean signal = (slice.getLong(Struct.Msg.FLAGS) & Kdbus.MSG_SIGNAL) != 0;
    // The kernel enforces policy on its own header, so a payload may not claim to be anything else.
    if (message.cookie() != cookie()
        || message.replyCookie() != replyCookie()
        || Version2Format.wantsReply(header) != expectsReply()
        || (header.type() == MessageType.SIGNAL) != signal
        || message.descriptorCount() != descriptors.size()) {
      throw new ValueException("its header contradicts the kernel's");
    }
    Variant body = hasDescriptors() ? message.body().withDescriptors(descriptors) : message.body();
    descriptors = List.of();
    return new Packet(
        header,
        cookie(),
        replyCookie(),
        Body.of(body),
        // Only a payload that had to be gathered starts its array.
        slice.limit() + (start > 0 ? 0 : payload.remaining()),
        // The ids of a bridged client come only with its connection, not with each message.
        hasIds ? () -> MetadataItems.of(slice, Struct.Msg.ITEMS) : null);
  }

  @Override
  public void close() {
    descriptors.forEach(UnixFd::close);
    for (Part part : parts) {
      if (part.memfd >= 0) {
        device.closeMemfd(part.memfd);
      }
    }
  }

  private void read(ItemReader item) {
    switch (item.type()) {
      case ItemType.PAYLOAD_OFF ->
          parts.add(
              new Part(item.getLong(Struct.Vec.OFFSET), item.getLong(Struct.Vec.SIZE), NO_MEMFD));
      case ItemType.PAYLOAD_MEMFD -> {
        int memfd = item.getInt(Struct.Memfd.FD);
        incomplete |= memfd < 0;
        parts.add(
            new Part(item.getLong(Struct.Memfd.START), item.getLong(Struct.Memfd.SIZE), memfd));
      }
      case ItemType.FDS -> {
        descriptors = new ArrayList<>();
        for (int at = 0; at < item.size(); at += Integer.BYTES) {
          if (item.getInt(at) < 0) {
            incomplete = true;
          } else {
            descriptors.add(UnixFd.adopt(item.getInt(at)));
          }
        }
      }
      case ItemType.OWNED_NAME -> {
        senderNames = senderNames.isEmpty() ? new ArrayList<>(2) : senderNames;
        senderNames.add(item.getString(Struct.Name.NAME));
      }
      case ItemType.DST_NAME -> destinationName = item.getString(0);
      case ItemType.CREDS -> hasIds = true;
      default -> {}
    }
  }

  private @Nullable String destination() {
    long id = slice.getLong(Struct.Msg.DST_ID);
    return destinationName != null || id == Kdbus.DST_ID_BROADCAST ? destinationName : Ids.name(id);
  }

  /** The parts as one run of bytes, which is copied only if they do not lie side by side. */
  private ByteBuffer payload() throws IOException {
    int size = payloadSize();
    long expected = parts.isEmpty() ? 0 : parts.get(0).offset;
    boolean adjacent = !parts.isEmpty();
    for (Part part : parts) {
      adjacent &= isInSlice(part) && part.offset == expected;
      expected += part.size;
    }
    return adjacent ? slice.slice((int) parts.get(0).offset, size) : ByteBuffer.wrap(copy(0, size));
  }

  /** A stretch of the payload. What lies in a memfd that did not arrive reads as zeros. */
  private byte[] copy(int from, int size) throws IOException {
    byte[] bytes = new byte[size];
    long partStart = 0;
    for (Part part : parts) {
      long start = Math.max(from, partStart);
      int count = (int) (Math.min((long) from + size, partStart + part.size) - start);
      long source = part.offset + start - partStart;
      if (count > 0 && part.memfd >= 0) {
        device.readMemfd(part.memfd, source, bytes, (int) start - from, count);
      } else if (count > 0 && isInSlice(part)) {
        slice.get((int) source, bytes, (int) start - from, count);
      }
      partStart += part.size;
    }
    return bytes;
  }

  /** The payload's own header, if that is short, has arrived and is a valid one of a signal. */
  private @Nullable Header signalHeader() {
    try {
      int size = payloadSize();
      int width = OffsetWidth.in(size);
      long end = size <= width ? 0 : IncomingMessage.fieldsEnd(copy(size - width, width));
      if (end > Math.min(size, LONGEST_SKIPPED_HEADER)) {
        return null;
      }
      Header header = new IncomingMessage(copy(0, (int) end)).header(sender(), destination());
      return header.type() == MessageType.SIGNAL ? header : null;
    } catch (ValueException | BusException | IOException e) {
      return null;
    }
  }

  /** A run of zeros that was sent as a null vector has an offset before the payload. */
  private boolean isInSlice(Part part) {
    return part.memfd == NO_MEMFD
        && part.offset >= ItemReader.align((int) slice.getLong(Struct.Msg.SIZE));
  }
}
