package org.sdbus4j.kdbus.internal.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.internal.BusTypes;
import org.sdbus4j.gvariant.internal.OffsetWidth;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;

/**
 * A version 2 message but for its cookie, in three parts: the head with the fields, the body, and
 * the tail with the body's type. Only the body may travel as a memfd.
 */
public final class OutgoingMessage {
  private static final int MAX_FIELDS = 8;

  /** A field's code, its padding, the NULs, its type and its offset. */
  private static final int FIELD_OVERHEAD = 24;

  private final Header header;
  private final long replyCookie;
  private final Variant tuple;
  private final byte[] head;
  private final byte[] body;
  private final byte[] tail;
  private final int[] fieldEnds = new int[MAX_FIELDS];
  private int fieldCount;
  private int headSize = Version2Format.FIELDS;

  /** Serialises a message, or throws an unchecked exception that says why no bus can carry it. */
  public OutgoingMessage(Header header, long replyCookie, Arguments arguments) {
    if (Version2Format.isReply(header.type()) && replyCookie == 0) {
      throw new BusException(Errno.EINVAL, "A reply needs the cookie of its call, which is not 0");
    }
    BusTypes.requireSignature(arguments.type());
    this.header = header;
    this.replyCookie = Version2Format.isReply(header.type()) ? replyCookie : 0;
    this.tuple = ValueArguments.tuple(arguments.type(), arguments::writeTo);
    Version2Format.requireBusValues(tuple);
    this.body = tuple.toBytes();
    this.head = new byte[headCapacity(header)];
    int fieldsEnd = writeHead();
    byte[] type = tuple.type().toString().getBytes(ISO_8859_1);
    long content = (long) headSize + body.length + 1 + type.length;
    int width = OffsetWidth.narrowest(content, 1);
    if (content + width > Version2Format.MAX_MESSAGE) {
      throw new BusException(
          Errno.EMSGSIZE,
          "A message has at most 128 MiB, and this one has "
              + (content + width)
              + " bytes. Send the data in parts, or pass a descriptor");
    }
    this.tail = new byte[1 + type.length + width];
    System.arraycopy(type, 0, tail, 1, type.length);
    LittleEndian.write(tail, tail.length - width, fieldsEnd, width);
  }

  public Header header() {
    return header;
  }

  public long replyCookie() {
    return replyCookie;
  }

  /** The arguments, with the descriptors that they borrow. */
  public Variant tuple() {
    return tuple;
  }

  public int size() {
    return headSize + body.length + tail.length;
  }

  /** The body's bytes, which nobody may change. */
  public byte[] body() {
    return body;
  }

  /** Copies the head to an index of a little-endian buffer, and gives the index after it. */
  public int putHead(ByteBuffer target, int index, long cookie) {
    target.put(index, head, 0, headSize).putLong(index + Version2Format.COOKIE, cookie);
    return index + headSize;
  }

  /** Copies the tail likewise. */
  public int putTail(ByteBuffer target, int index) {
    target.put(index, tail);
    return index + tail.length;
  }

  /** Copies the whole message likewise. */
  public int put(ByteBuffer target, int index, long cookie) {
    int start = putHead(target, index, cookie);
    return putTail(target.put(start, body), start + body.length);
  }

  private static int headCapacity(Header header) {
    return Version2Format.FIELDS
        + 3 * FIELD_OVERHEAD
        + room(header.path())
        + room(header.interfaceName())
        + room(header.member())
        + room(header.errorName())
        + room(header.destination())
        + room(header.sender());
  }

  private static int room(@Nullable String name) {
    return name == null ? 0 : name.length() + FIELD_OVERHEAD;
  }

  /** Writes the fields in sd-bus's order, and gives the offset of their end. */
  private int writeHead() {
    boolean call = header.type() == MessageType.METHOD_CALL;
    head[0] = 'l';
    head[Version2Format.TYPE] = (byte) (Version2Format.TYPES.indexOf(header.type()) + 1);
    // sd-bus drops any other message that lacks this flag.
    head[Version2Format.FLAGS] = (byte) (header.flags() | (call ? 0 : MessageFlag.NO_REPLY.bit()));
    head[Version2Format.VERSION] = 2;
    number(Version2Format.REPLY_COOKIE, 't', replyCookie, Long.BYTES);
    name(Version2Format.PATH, 'o', header.path());
    name(Version2Format.MEMBER, 's', call ? header.member() : null);
    name(Version2Format.INTERFACE, 's', header.interfaceName());
    name(Version2Format.MEMBER, 's', call ? null : header.member());
    name(Version2Format.ERROR_NAME, 's', header.errorName());
    name(Version2Format.DESTINATION, 's', header.destination());
    name(Version2Format.SENDER, 's', header.sender());
    number(Version2Format.UNIX_FDS, 'u', tuple.descriptors().size(), Integer.BYTES);
    int width = OffsetWidth.narrowest(headSize - Version2Format.FIELDS, fieldCount);
    for (int i = 0; i < fieldCount; i++, headSize += width) {
      LittleEndian.write(head, headSize, fieldEnds[i], width);
    }
    int fieldsEnd = headSize;
    headSize = ItemReader.align(headSize);
    return fieldsEnd;
  }

  private void name(int code, char type, @Nullable String name) {
    if (name != null) {
      int value = field(code, type, name.length() + 1);
      for (int i = 0; i < name.length(); i++) {
        head[value + i] = (byte) name.charAt(i); // A header's names are ASCII.
      }
    }
  }

  private void number(int code, char type, long value, int width) {
    if (value != 0) {
      LittleEndian.write(head, field(code, type, width), value, width);
    }
  }

  /** Adds a field, and gives the index of its value. */
  private int field(int code, char type, int size) {
    int start = ItemReader.align(headSize);
    head[start] = (byte) code;
    headSize = start + Long.BYTES + size + 2;
    head[headSize - 1] = (byte) type;
    fieldEnds[fieldCount++] = headSize - Version2Format.FIELDS;
    return start + Long.BYTES;
  }
}
