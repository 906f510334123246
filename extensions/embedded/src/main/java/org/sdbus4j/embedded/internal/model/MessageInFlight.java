package org.sdbus4j.embedded.internal.model;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.nio.ByteBuffer;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.ItemWriter;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Limits;
import org.sdbus4j.kdbus.internal.abi.Struct.BloomFilter;
import org.sdbus4j.kdbus.internal.abi.Struct.Memfd;
import org.sdbus4j.kdbus.internal.abi.Struct.Msg;
import org.sdbus4j.kdbus.internal.abi.Struct.Timestamp;
import org.sdbus4j.kdbus.internal.abi.Struct.Vec;
import org.sdbus4j.kdbus.internal.device.Device;

/**
 * A message on its way, for the length of one SEND. It is checked before the lock is taken, and its
 * payload goes from the sender's memory into a slice in one copy. Receivers who ask for the same
 * metadata share that slice.
 */
final class MessageInFlight {
  static final StructRules FORM =
      new StructRules(
              Msg.BYTES, Kdbus.MSG_EXPECT_REPLY | Kdbus.MSG_NO_AUTO_START | Kdbus.MSG_SIGNAL)
          .once(ItemType.FDS, ItemType.BLOOM_FILTER, ItemType.DST_NAME)
          .many(ItemType.PAYLOAD_VEC, ItemType.PAYLOAD_MEMFD);

  /** More than any quota admits, and little enough for an array. */
  private static final int MAX_PAYLOAD = 1 << 30;

  private static final int TIMESTAMP_BYTES = ItemReader.HEADER + Timestamp.BYTES;
  private static final long NANOS_PER_SECOND = 1_000_000_000;

  private record Rendering(long mask, ReceivedMessage delivery, @Nullable Rendering next) {}

  final ConnectedPeer sender;
  final long destination;
  private final Request message;
  private final Device.Memory command;

  private @Nullable String destinationName;
  private @Nullable Attachments attachments;
  private @Nullable Rendering renderings;
  private boolean hasDescriptors;

  /** The field at which the bloom filter starts, or zero. */
  private int filter;

  private int itemsEnd = Msg.BYTES;
  private int payloadBytes;
  private long serial;

  MessageInFlight(ConnectedPeer sender, Request message, Device.Memory command) {
    this.sender = sender;
    this.message = message;
    this.command = command;
    this.destination = message.get(Msg.DST_ID);
  }

  /** The wall clock, as timestamps give it. */
  static long realTime() {
    Instant now = Instant.now();
    return now.getEpochSecond() * NANOS_PER_SECOND + now.getNano();
  }

  /** Checks the message and takes hold of its descriptors, until {@link #release}. */
  void check(boolean synchronous, Memfds memfds) {
    checkHeader(synchronous);
    ItemReader item = message.items();
    int memfdCount = 0;
    while (item.next()) {
      int payload = ItemReader.align(itemsEnd) + ItemReader.HEADER;
      itemsEnd = payload + item.size();
      switch (item.type()) {
        case ItemType.PAYLOAD_VEC -> checkVector(item);
        case ItemType.PAYLOAD_MEMFD -> {
          KdbusErrno.E2BIG.when(++memfdCount > Limits.MSG_MAX_MEMFD_ITEMS);
          attachMemfd(item, payload, memfds);
        }
        case ItemType.FDS -> attachDescriptors(item, payload);
        case ItemType.BLOOM_FILTER -> {
          KdbusErrno.EDOM.when(item.size() - BloomFilter.DATA != sender.bus.bloomBytes);
          filter = payload;
        }
        case ItemType.DST_NAME -> {
          destinationName = item.getString(0);
          KdbusErrno.EINVAL.when(!NameRegistry.isName(destinationName));
          KdbusErrno.EBADMSG.when(isBroadcast());
        }
        default -> throw new CommandException(KdbusErrno.EINVAL);
      }
    }
    KdbusErrno.EBADMSG.when(isSignal() != (filter != 0));
    KdbusErrno.EDESTADDRREQ.when(destination == Kdbus.DST_ID_NAME && destinationName == null);
  }

  void release() {
    if (attachments != null) {
      attachments.release();
    }
  }

  void number(long serial) {
    this.serial = serial;
  }

  boolean isBroadcast() {
    return destination == Kdbus.DST_ID_BROADCAST;
  }

  boolean isSignal() {
    return message.has(Kdbus.MSG_SIGNAL);
  }

  boolean expectsReply() {
    return message.has(Kdbus.MSG_EXPECT_REPLY);
  }

  boolean isReply() {
    return !expectsReply() && replyCookie() != 0;
  }

  boolean mayActivate() {
    return !message.has(Kdbus.MSG_NO_AUTO_START);
  }

  long cookie() {
    return message.get(Msg.COOKIE);
  }

  long replyCookie() {
    return message.get(Msg.COOKIE_REPLY);
  }

  /** When a call times out, on the clock of {@link System#nanoTime}, which is CLOCK_MONOTONIC. */
  long deadline() {
    long unsigned = message.get(Msg.TIMEOUT_NS);
    return unsigned < 0 ? Long.MAX_VALUE : unsigned;
  }

  @Nullable String destinationName() {
    return destinationName;
  }

  long filterGeneration() {
    return message.get(filter + BloomFilter.GENERATION);
  }

  long filterWord(int index) {
    return message.get(filter + BloomFilter.DATA + index * Long.BYTES);
  }

  /** Whether a receiver takes this kind of message at all. */
  boolean suits(ConnectedPeer receiver) {
    return !hasDescriptors || receiver.acceptsDescriptors();
  }

  /** The message with the metadata that a receiver asks for. */
  ReceivedMessage deliveryFor(ConnectedPeer receiver) {
    long mask = receiver.attachReceive;
    for (Rendering known = renderings; known != null; known = known.next) {
      if (known.mask == mask) {
        return known.delivery;
      }
    }
    ReceivedMessage delivery =
        new ReceivedMessage(
            render(mask), message.get(Msg.PRIORITY), sender.account, attachments, null, null);
    renderings = new Rendering(mask, delivery, renderings);
    return delivery;
  }

  private void checkHeader(boolean synchronous) {
    long source = message.get(Msg.SRC_ID);
    KdbusErrno.EINVAL.when(
        (source != 0 && source != sender.id)
            || message.get(Msg.PAYLOAD_TYPE) == Kdbus.PAYLOAD_KERNEL);
    // The timeout and the reply cookie are one field.
    boolean timedOrReply = replyCookie() != 0;
    KdbusErrno.EBADMSG.when(isBroadcast() && !isSignal());
    KdbusErrno.ENOTUNIQ.when(isBroadcast() && timedOrReply);
    KdbusErrno.EINVAL.when(
        expectsReply() ? !timedOrReply : synchronous || (isSignal() && timedOrReply));
    KdbusErrno.ENOTUNIQ.when(expectsReply() && isSignal());
  }

  private void checkVector(ItemReader item) {
    long size = item.getLong(Vec.SIZE);
    KdbusErrno.EMSGSIZE.when(size < 0 || size > Limits.MSG_MAX_PAYLOAD_VEC_SIZE);
    if (item.getLong(Vec.ADDRESS) != 0) {
      sender.bus.domain.memory.resolve(item.getLong(Vec.ADDRESS), size, command);
    }
    payloadBytes += room(item);
    KdbusErrno.EMSGSIZE.when(payloadBytes > MAX_PAYLOAD);
  }

  private void attachMemfd(ItemReader item, int payload, Memfds memfds) {
    byte[] content = memfds.get(item.getInt(Memfd.FD));
    if (content == null) {
      throw new CommandException(KdbusErrno.EBADF);
    }
    long start = item.getLong(Memfd.START);
    long size = item.getLong(Memfd.SIZE);
    KdbusErrno.EFAULT.when(start < 0 || size < 0 || size > content.length - start);
    attachments().addMemfd(payload + Memfd.FD, content);
    payloadBytes += room(item);
  }

  private void attachDescriptors(ItemReader item, int payload) {
    KdbusErrno.EMFILE.when(item.size() / Integer.BYTES > sender.bus.domain.limits.descriptors());
    KdbusErrno.ENOTUNIQ.when(isBroadcast());
    for (int at = 0; at < item.size(); at += Integer.BYTES) {
      attachments().addDescriptor(payload + at, item.getInt(at));
      hasDescriptors = true;
    }
  }

  private Attachments attachments() {
    if (attachments == null) {
      attachments = new Attachments();
    }
    return attachments;
  }

  /**
   * What an item takes of the slice's payload. A part that is not copied leaves a gap, so that
   * those after it are aligned as in the whole message.
   */
  private static int room(ItemReader item) {
    return switch (item.type()) {
      case ItemType.PAYLOAD_VEC ->
          (int)
              (item.getLong(Vec.ADDRESS) != 0
                  ? item.getLong(Vec.SIZE)
                  : item.getLong(Vec.SIZE) % Long.BYTES);
      case ItemType.PAYLOAD_MEMFD -> (int) (item.getLong(Memfd.SIZE) % Long.BYTES);
      default -> 0;
    };
  }

  /** The header and the sender's items, then the metadata, then the payload. */
  private byte[] render(long mask) {
    byte[] metadata = sender.metadata.forMessage(mask);
    boolean stamped = (mask & Kdbus.ATTACH_TIMESTAMP) != 0;
    int metadataStart = ItemReader.align(itemsEnd);
    int end = metadata.length == 0 ? itemsEnd : metadataStart + metadata.length;
    int stamp = ItemReader.align(end);
    int payloadStart = stamp + (stamped ? TIMESTAMP_BYTES : 0);

    byte[] bytes = new byte[payloadStart + ItemReader.align(payloadBytes)];
    ByteBuffer out = ByteBuffer.wrap(bytes).order(LITTLE_ENDIAN);
    message.buffer().get(message.start(), bytes, 0, itemsEnd);
    out.putLong(Msg.SIZE, stamped ? payloadStart : end).putLong(Msg.SRC_ID, sender.id);
    out.put(metadataStart, metadata);
    if (stamped) {
      out.position(stamp).putLong(TIMESTAMP_BYTES).putLong(ItemType.TIMESTAMP);
      out.putLong(serial).putLong(System.nanoTime()).putLong(realTime());
    }
    copyPayload(out, payloadStart);
    if (attachments != null) {
      attachments.blank(out);
    }
    return bytes;
  }

  /** Copies each vector, and turns its item into one that gives the offset. */
  private void copyPayload(ByteBuffer out, int payloadStart) {
    int offset = payloadStart;
    ItemReader item = message.items();
    for (int at = Msg.ITEMS; item.next(); at += ItemWriter.sizeOf(item.size())) {
      int room = room(item);
      if (item.type() == ItemType.PAYLOAD_VEC) {
        long address = item.getLong(Vec.ADDRESS);
        out.putLong(at + Long.BYTES, ItemType.PAYLOAD_OFF);
        out.putLong(at + ItemReader.HEADER + Vec.OFFSET, address == 0 ? -1 : offset);
        if (address != 0) {
          ByteBuffer source = sender.bus.domain.memory.resolve(address, room, command);
          out.put(/* index= */ offset, source, /* offset= */ AddressSpace.index(address), room);
        }
      }
      offset += room;
    }
  }
}
