package org.sdbus4j.dbus1.internal.wire;

import java.lang.System.Logger.Level;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.internal.support.TransportLog;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;

/** Turns untrusted bytes into packets that are valid throughout. For one thread at a time. */
public final class MessageDecoder {
  /** How many bytes of a message tell its whole length. */
  public static final int PREFIX_SIZE = HeaderLayout.FIELDS;

  private final RecentHeaders headers = new RecentHeaders();
  private final int maxDescriptors;

  /** Makes a decoder for a connection that takes so many descriptors with a message. */
  public MessageDecoder(int maxDescriptors) {
    this.maxDescriptors = maxDescriptors;
  }

  /** The length of the message that starts here, which is within the limits. */
  public static int length(byte[] bytes, int start) throws MalformedMessageException {
    boolean bigEndian = HeaderLayout.isBigEndian(bytes, start);
    if (!bigEndian && bytes[start + HeaderLayout.BYTE_ORDER] != HeaderLayout.LITTLE_ENDIAN) {
      throw new MalformedMessageException("its first byte names no byte order");
    }
    if (bytes[start + HeaderLayout.VERSION] != HeaderLayout.PROTOCOL_VERSION) {
      throw new MalformedMessageException(
          "its protocol version is " + bytes[start + HeaderLayout.VERSION] + ", not 1");
    }
    int fields = Dbus1Format.getInt(bytes, start + HeaderLayout.FIELDS_LENGTH, bigEndian);
    if (fields < 0 || fields > Dbus1Format.MAX_ARRAY) {
      throw new MalformedMessageException("its header claims more than the limit of 64 MiB");
    }
    int body = Dbus1Format.getInt(bytes, start + HeaderLayout.BODY_LENGTH, bigEndian);
    long length = Dbus1Format.align(PREFIX_SIZE + fields, 8) + Integer.toUnsignedLong(body);
    if (length > Dbus1Format.MAX_MESSAGE) {
      throw new MalformedMessageException(
          "it claims " + length + " bytes, more than the limit of 128 MiB");
    }
    return (int) length;
  }

  /**
   * Validates one message, and keeps the array.
   *
   * @param message exactly as many bytes as {@link #length} gave
   * @param arrived the descriptors that have no message yet, of which it takes its own
   * @param leastDescriptors how many of those can belong to no later message
   * @return null for a message that is to be ignored
   */
  public @Nullable Packet decode(byte[] message, Queue<UnixFd> arrived, int leastDescriptors)
      throws MalformedMessageException {
    int bodyStart = HeaderLayout.bodyStart(message);
    HeaderFields fields = headers.parse(message, bodyStart);
    long serial = serial(message, HeaderLayout.SERIAL);
    long replySerial = fields.isReply() ? serial(message, fields.replySerialAt()) : 0;
    int count = fields.descriptorCount();
    if (count < leastDescriptors || count > arrived.size()) {
      throw new MalformedMessageException(
          "it declares "
              + Integer.toUnsignedString(count)
              + " file descriptors, but "
              + arrived.size()
              + " came");
    }
    requireAllowed(count);
    Type type = validateBody(message, bodyStart, fields);
    Header header = fields.header();
    if (type == null || header == null) {
      for (int i = 0; i < count; i++) {
        arrived.remove().close();
      }
      return null;
    }
    Dbus1Body body = new Dbus1Body(message, type, take(arrived, count));
    return new Packet(header, serial, replySerial, body, message.length, null);
  }

  /** Throws if one message may not have so many descriptors. */
  public void requireAllowed(int descriptorCount) throws MalformedMessageException {
    if (descriptorCount > maxDescriptors) {
      throw new MalformedMessageException(
          maxDescriptors == 0
              ? "it has file descriptors, which were not agreed on"
              : "it has more than " + maxDescriptors + " file descriptors");
    }
  }

  /** The type of a valid body, or null for one that only nests too deep. */
  private static @Nullable Type validateBody(byte[] message, int bodyStart, HeaderFields fields)
      throws MalformedMessageException {
    try {
      Type type = fields.bodyType(message);
      Validator body = new Validator(message, bodyStart, message.length);
      body.members(type, 0);
      if (body.hasRemaining()) {
        throw new MalformedMessageException("its body is longer than its signature needs");
      }
      return type;
    } catch (MalformedMessageException.TooDeep e) {
      // Not the whole header, since a path can have any length.
      Header header = fields.header();
      String sender = header == null || header.sender() == null ? "the peer" : header.sender();
      String member = header == null || header.member() == null ? "a message" : header.member();
      TransportLog.log(
          Level.WARNING, "Ignoring " + member + " from " + sender + ". " + e.getMessage(), null);
      return null;
    }
  }

  static long serial(byte[] message, int at) throws MalformedMessageException {
    int serial = Dbus1Format.getInt(message, at, HeaderLayout.isBigEndian(message, 0));
    if (serial == 0) {
      throw new MalformedMessageException("a serial is 0");
    }
    return Integer.toUnsignedLong(serial);
  }

  private static List<UnixFd> take(Queue<UnixFd> arrived, int count) {
    if (count == 0) {
      return List.of();
    }
    UnixFd[] taken = new UnixFd[count];
    for (int i = 0; i < count; i++) {
      taken[i] = arrived.remove();
    }
    return List.of(taken);
  }
}
