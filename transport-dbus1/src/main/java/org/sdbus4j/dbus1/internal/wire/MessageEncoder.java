package org.sdbus4j.dbus1.internal.wire;

import java.lang.ref.WeakReference;
import java.nio.ByteOrder;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;

/**
 * Serialises messages, on any number of threads and from within a message's own arguments. A small
 * message with a recent header allocates nothing, if the one before it was recycled.
 */
public final class MessageEncoder {
  /** The highest serial. */
  public static final long MAX_SERIAL = 0xffffffffL;

  /** Whoever queues a message in a larger buffer may keep the array, and then recycles nothing. */
  public static final int MAX_RECYCLED_SIZE = 64 * 1024;

  private static final int MAX_REMEMBERED_HEADER = 512;

  private final boolean bigEndian;
  private final int maxDescriptors;
  private final AtomicReference<@Nullable Dbus1Frame> spare = new AtomicReference<>();

  /**
   * The last large buffer, until the next collection. Touching fresh heap for each large message
   * takes longer than copying the message.
   */
  private final AtomicReference<@Nullable WeakReference<Dbus1Frame>> largeSpare =
      new AtomicReference<>();

  /** Entries are immutable, so threads share the table without a lock. */
  private final @Nullable EncodedHeader[] headers = new EncodedHeader[128];

  /** Makes an encoder for a connection that takes so many descriptors with a message. */
  public MessageEncoder(ByteOrder order, int maxDescriptors) {
    this.bigEndian = order.equals(ByteOrder.BIG_ENDIAN);
    this.maxDescriptors = maxDescriptors;
  }

  /** Serialises a message, or throws an unchecked exception that says why D-Bus cannot carry it. */
  public Dbus1Frame encode(Header header, long replySerial, Arguments arguments) {
    boolean reply =
        header.type() == MessageType.METHOD_RETURN || header.type() == MessageType.ERROR;
    if (reply || replySerial != 0) {
      requireSerial(replySerial);
    }
    EncodedHeader names = encoded(header, arguments.type());
    Dbus1Frame message = spare.getAndSet(null);
    if (message == null) {
      WeakReference<Dbus1Frame> large = largeSpare.getAndSet(null);
      message = large == null ? null : large.get();
    }
    if (message == null) {
      message = new Dbus1Frame(bigEndian, maxDescriptors);
    }
    message.encode(header, names, (int) replySerial, arguments);
    return message;
  }

  /** Takes back a message that nothing will look at again. */
  public void recycle(Dbus1Frame message) {
    message.descriptors().clear();
    if (message.bytes().length <= MAX_RECYCLED_SIZE) {
      spare.lazySet(message);
    } else {
      largeSpare.lazySet(new WeakReference<>(message));
    }
  }

  /** Gives a cookie as a serial, or fails with EINVAL if it is 0 or needs more than 32 bits. */
  public static int requireSerial(long cookie) {
    if (cookie <= 0 || cookie > MAX_SERIAL) {
      throw new BusException(
          Errno.EINVAL, "A D-Bus serial is from 1 to " + MAX_SERIAL + ", not " + cookie);
    }
    return (int) cookie;
  }

  private EncodedHeader encoded(Header header, Type bodyType) {
    int slot = EncodedHeader.hash(header, bodyType) & (headers.length - 1);
    EncodedHeader encoded = headers[slot];
    if (encoded == null || !encoded.encodes(header, bodyType)) {
      encoded = new EncodedHeader(header, bodyType, bigEndian);
      if (encoded.fields.length <= MAX_REMEMBERED_HEADER) {
        headers[slot] = encoded;
      }
    }
    return encoded;
  }
}
