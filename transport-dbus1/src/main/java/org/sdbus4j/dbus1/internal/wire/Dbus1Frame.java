package org.sdbus4j.dbus1.internal.wire;

import static org.sdbus4j.dbus1.internal.wire.HeaderLayout.FIELDS;
import static org.sdbus4j.dbus1.internal.wire.HeaderLayout.NUMBER_FIELD_SIZE;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Transport;

/**
 * A valid message that lacks only its serial, in a buffer that serves one message after another.
 *
 * <p>How many descriptors a message has is known only after its body. So the names and the body are
 * written first, and the rest of the header is then laid in front of them, last part first.
 */
public final class Dbus1Frame implements Transport.Frame {
  /** The room for the reply serial and the number of descriptors. */
  static final int OPTIONAL_FIELDS_SIZE = 2 * NUMBER_FIELD_SIZE;

  private final OutputBuffer out;
  private final Dbus1Writer writer;
  private int start;
  private @Nullable Header header;
  private int replySerial;

  Dbus1Frame(boolean bigEndian, int maxDescriptors) {
    out = new OutputBuffer(bigEndian);
    writer = new Dbus1Writer(out, maxDescriptors);
  }

  /** Sets the serial, which must not be 0. */
  public void seal(int serial) {
    putInt(start + HeaderLayout.SERIAL, serial);
  }

  /** The array that holds the message, from {@link #start} to {@link #end}. */
  public byte[] bytes() {
    return out.bytes;
  }

  public int start() {
    return start;
  }

  public int end() {
    return out.position;
  }

  /** The descriptors to send along, which are still their owners'. */
  public List<UnixFd> descriptors() {
    return writer.descriptors();
  }

  public Header header() {
    return Objects.requireNonNull(header);
  }

  /** The serial of the call that this answers, or 0. */
  public long replyCookie() {
    return Integer.toUnsignedLong(replySerial);
  }

  void encode(Header header, EncodedHeader names, int replySerial, Arguments arguments) {
    this.header = header;
    this.replySerial = replySerial;
    start = FIELDS + OPTIONAL_FIELDS_SIZE;
    out.position = start;
    out.put(names.fields);
    int fieldsEnd = out.position;
    out.align(8);
    int bodyStart = out.position;
    writer.start(names.bodyType);
    arguments.writeTo(writer);
    writer.finish();

    prependNumber(HeaderLayout.REPLY_SERIAL, replySerial);
    prependNumber(HeaderLayout.UNIX_FDS, descriptors().size());
    int fieldsLength = fieldsEnd - start;
    start -= FIELDS;
    if (end() - start > Dbus1Format.MAX_MESSAGE) {
      throw OutputBuffer.tooLarge("A message", end() - start, Dbus1Format.MAX_MESSAGE);
    }
    byte[] bytes = out.bytes;
    bytes[start + HeaderLayout.BYTE_ORDER] =
        out.bigEndian ? HeaderLayout.BIG_ENDIAN : HeaderLayout.LITTLE_ENDIAN;
    bytes[start + HeaderLayout.TYPE] = typeCode(header);
    bytes[start + HeaderLayout.FLAGS] = (byte) header.flags();
    bytes[start + HeaderLayout.VERSION] = HeaderLayout.PROTOCOL_VERSION;
    putInt(start + HeaderLayout.BODY_LENGTH, end() - bodyStart);
    putInt(start + HeaderLayout.FIELDS_LENGTH, fieldsLength);
  }

  private void prependNumber(int field, int value) {
    if (value != 0) {
      start -= NUMBER_FIELD_SIZE;
      Dbus1Format.putInt(out.bytes, start, HeaderLayout.fieldTag(field), false);
      putInt(start + Integer.BYTES, value);
    }
  }

  private void putInt(int at, int value) {
    Dbus1Format.putInt(out.bytes, at, value, out.bigEndian);
  }

  private static byte typeCode(Header header) {
    return switch (header.type()) {
      case METHOD_CALL -> 1;
      case METHOD_RETURN -> 2;
      case ERROR -> 3;
      case SIGNAL -> 4;
    };
  }
}
