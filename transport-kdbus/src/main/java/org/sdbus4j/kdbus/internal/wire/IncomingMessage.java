package org.sdbus4j.kdbus.internal.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.internal.BusTypes;
import org.sdbus4j.gvariant.internal.OffsetWidth;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.spi.Header;

/**
 * A version 2 message that has passed validation, and keeps its bytes without copying them.
 *
 * <p>Who sent it and to whom is the kernel's to say, so {@link #header} takes those two names.
 */
public final class IncomingMessage {

  /** The type of each header field, by its code; a space for those that are skipped. */
  private static final String FIELD_TYPES = " ossstss u";

  private final byte[] bytes;
  private final int start;
  private final @Nullable String[] names = new String[Version2Format.SENDER + 1];
  private final Variant body;
  private int seen;
  private long replyCookie;
  private long descriptorCount;

  /**
   * Parses the bytes between two indexes, which must never change afterwards.
   *
   * @throws ValueException if they are malformed
   */
  public IncomingMessage(byte[] bytes, int start, int end) {
    this.bytes = bytes;
    this.start = start;
    checkStart(end);
    int width = OffsetWidth.in(end - start);
    int typeEnd = end - width;
    long fieldsEnd = LittleEndian.read(bytes, typeEnd, width);
    require(
        fieldsEnd >= Version2Format.FIELDS && fieldsEnd < typeEnd - start,
        "its fields have no end");
    readFields(start + Version2Format.FIELDS, start + (int) fieldsEnd);
    require(
        Version2Format.isReply(Version2Format.TYPES.get(bytes[start + Version2Format.TYPE] - 1))
            == (replyCookie != 0),
        "its reply cookie is wrong");
    body = readBody(start + ItemReader.align((int) fieldsEnd), typeEnd);
  }

  /** Parses a message that is cut off at its {@link #fieldsEnd}, and gives it an empty body. */
  public IncomingMessage(byte[] head) {
    this.bytes = head;
    this.start = 0;
    checkStart(head.length);
    readFields(Version2Format.FIELDS, head.length);
    body = ValueArguments.NONE.toVariant();
  }

  /** Where the header ends, from the offset that is a message's last bytes. */
  public static long fieldsEnd(byte[] offset) {
    return LittleEndian.read(offset, 0, offset.length);
  }

  public long cookie() {
    return LittleEndian.read(bytes, start + Version2Format.COOKIE, Long.BYTES);
  }

  public long replyCookie() {
    return replyCookie;
  }

  /** How many descriptors the sender says that it has attached. */
  public long descriptorCount() {
    return descriptorCount;
  }

  /** The arguments, as a tuple in normal form. */
  public Variant body() {
    return body;
  }

  /** The header. It fails with EINVAL if a name is malformed or missing. */
  public Header header(@Nullable String sender, @Nullable String destination) {
    return new Header(
        Version2Format.TYPES.get(bytes[start + Version2Format.TYPE] - 1),
        bytes[start + Version2Format.FLAGS] & 0xff,
        destination,
        names[Version2Format.PATH],
        names[Version2Format.INTERFACE],
        names[Version2Format.MEMBER],
        names[Version2Format.ERROR_NAME],
        sender);
  }

  private void checkStart(int end) {
    require(end - start > Version2Format.FIELDS, "it is too short");
    require(
        bytes[start] == 'l' && bytes[start + Version2Format.VERSION] == 2,
        "it is not little-endian v2");
    int type = bytes[start + Version2Format.TYPE];
    require(type >= 1 && type <= Version2Format.TYPES.size(), "its type is unknown");
    require(cookie() != 0, "its cookie is 0");
  }

  private void readFields(int from, int to) {
    int width = OffsetWidth.in(to - from);
    require(to > from, "it has no fields");
    long table = LittleEndian.read(bytes, to - width, width);
    require(table < to - from && (to - from - table) % width == 0, "its fields have no offsets");
    int field = 0;
    for (int offset = from + (int) table; offset < to; offset += width) {
      long end = LittleEndian.read(bytes, offset, width);
      require(end >= field + Long.BYTES + 2 && end <= table, "a field is out of bounds");
      readField(from + field, from + (int) end);
      field = ItemReader.align((int) end);
    }
  }

  private void readField(int from, int to) {
    long number = LittleEndian.read(bytes, from, Long.BYTES);
    if (number < 0 || number >= FIELD_TYPES.length() || FIELD_TYPES.charAt((int) number) == ' ') {
      return;
    }
    int code = (int) number;
    int value = from + Long.BYTES;
    int size = to - 2 - value;
    require((seen & 1 << code) == 0, "a field is there twice");
    require(
        bytes[to - 2] == 0 && bytes[to - 1] == FIELD_TYPES.charAt(code),
        "a field has the wrong type");
    seen |= 1 << code;
    if (code == Version2Format.REPLY_COOKIE) {
      replyCookie = readNumber(value, size, Long.BYTES);
    } else if (code == Version2Format.UNIX_FDS) {
      descriptorCount = readNumber(value, size, Integer.BYTES);
    } else {
      require(size > 0 && bytes[value + size - 1] == 0, "a name does not end in NUL");
      names[code] = new String(bytes, value, size - 1, ISO_8859_1);
    }
  }

  private long readNumber(int at, int size, int width) {
    require(size == width, "a number has the wrong size");
    return LittleEndian.read(bytes, at, width);
  }

  private Variant readBody(int from, int typeEnd) {
    int end = typeEnd - 1;
    int lowest = Math.max(from, end - BusTypes.MAX_SIGNATURE - "()".length());
    while (end >= lowest && bytes[end] != 0) {
      end--;
    }
    require(end >= lowest, "its body has no type");
    Type type = Type.of(new String(bytes, end + 1, typeEnd - end - 1, ISO_8859_1));
    require(type.code() == '(', "its body is no tuple");
    BusTypes.requireSignature(type);
    Variant tuple =
        Variant.fromBytes(type, ByteBuffer.wrap(bytes, from, end - from)).requireNormal();
    Version2Format.requireBusValues(tuple);
    return tuple;
  }

  private static void require(boolean condition, String fault) {
    if (!condition) {
      throw new ValueException(fault);
    }
  }
}
