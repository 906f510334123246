package org.sdbus4j.dbus1.internal.wire;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.internal.support.SkippedBody;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;

/**
 * Follows a message through the stream in constant memory, and keeps only a short header.
 *
 * <p>A header can itself be huge, by its path or by fields that are not known, and the sender's
 * name may come after those. So it is read field by field, and what is long is left out.
 */
public final class SkippedMessage {
  private static final int LONGEST_TEXT = 2048;

  /** No step looks at more bytes than this, so fewer are ever left unconsumed. */
  private static final int WINDOW = LONGEST_TEXT + 32;

  private static final int MOST_OPEN_TYPES = Dbus1Format.MAX_DEPTH * Dbus1Format.MAX_SIGNATURE;

  private final String reason;
  private final int length;
  private final int fieldsEnd;
  private final boolean bigEndian;

  /** What is left of the value of an unknown field. */
  private final Deque<Type> open = new ArrayDeque<>();

  /** A message with no body, and with the fields so far. */
  private byte[] kept;

  private int seenFields;
  private SkippedBody.Known known = SkippedBody.Known.HEADER;

  // Positions in the message.
  private int consumed;
  private long next = HeaderLayout.FIELDS;

  /** Starts on the message whose first sixteen bytes are there, and consumes none of it. */
  public SkippedMessage(byte[] bytes, int start, String reason) throws MalformedMessageException {
    this.reason = reason;
    this.length = MessageDecoder.length(bytes, start);
    this.bigEndian = HeaderLayout.isBigEndian(bytes, start);
    this.fieldsEnd =
        HeaderLayout.FIELDS
            + Dbus1Format.getInt(bytes, start + HeaderLayout.FIELDS_LENGTH, bigEndian);
    this.kept = Arrays.copyOfRange(bytes, start, start + HeaderLayout.FIELDS);
  }

  /** How many of the message's bytes are not yet consumed. */
  public int remaining() {
    return length - consumed;
  }

  /**
   * Takes the next bytes, and returns how many. Those of this message that it leaves, about 2 KiB
   * at most, must be offered again with more behind them.
   */
  public int consume(byte[] bytes, int from, int to) throws MalformedMessageException {
    int origin = from - consumed;
    int available = Math.min(length, to - origin);
    while (isInFields() && available >= Math.min(next + WINDOW, fieldsEnd)) {
      if (open.isEmpty()) {
        readField(bytes, origin);
      } else {
        passValue(bytes, origin, open.pop());
      }
    }
    int before = consumed;
    consumed = isInFields() ? (int) Math.min(next, available) : available;
    return consumed - before;
  }

  /** How many descriptors the message declares, once it is consumed. */
  public long descriptorCount() throws MalformedMessageException {
    return Integer.toUnsignedLong(fields().descriptorCount());
  }

  /** What stands for the message once it is consumed, or null if it is to be ignored. */
  public @Nullable Packet toPacket() throws MalformedMessageException {
    HeaderFields fields = fields();
    Header header = fields.header();
    if (header == null) {
      return null;
    }
    long serial = MessageDecoder.serial(kept, HeaderLayout.SERIAL);
    long replySerial = fields.isReply() ? MessageDecoder.serial(kept, fields.replySerialAt()) : 0;
    return new Packet(header, serial, replySerial, new SkippedBody(reason, known), length, null);
  }

  private boolean isInFields() {
    return next < fieldsEnd || !open.isEmpty();
  }

  private HeaderFields fields() throws MalformedMessageException {
    int fieldsLength = kept.length - HeaderLayout.FIELDS;
    Dbus1Format.putInt(kept, HeaderLayout.FIELDS_LENGTH, fieldsLength, bigEndian);
    return HeaderFields.parse(Arrays.copyOf(kept, Dbus1Format.align(kept.length, 8)));
  }

  private void readField(byte[] bytes, int origin) throws MalformedMessageException {
    int start = origin + pass(8, 1);
    int code = Byte.toUnsignedInt(bytes[start]);
    Type type = readVariantType(bytes, origin);
    if (code > HeaderLayout.UNIX_FDS) {
      open.push(type);
      return;
    }
    if (code == 0 || type.code() != HeaderLayout.fieldType(code) || (seenFields & 1 << code) != 0) {
      throw new MalformedMessageException("header field " + code + " is invalid or given twice");
    }
    seenFields |= 1 << code;
    passValue(bytes, origin, type);
    int size = (int) (origin + next - start);
    if (size <= LONGEST_TEXT) {
      keep(bytes, start, size);
    } else if (code == HeaderLayout.PATH) {
      byte[] root = {HeaderLayout.PATH, 1, 'o', 0, 0, 0, 0, 0, '/', 0};
      Dbus1Format.putInt(root, Integer.BYTES, 1, bigEndian);
      keep(root, 0, root.length);
      known = SkippedBody.Known.ALL_BUT_PATH;
    } else {
      throw new MalformedMessageException("a name in its header has more than 255 bytes");
    }
  }

  private void keep(byte[] bytes, int start, int size) {
    int at = Dbus1Format.align(kept.length, 8);
    kept = Arrays.copyOf(kept, at + size);
    System.arraycopy(bytes, start, kept, at, size);
  }

  private void passValue(byte[] bytes, int origin, Type type) throws MalformedMessageException {
    int alignment = Dbus1Format.alignment(type.code());
    switch (type.code()) {
      case 's', 'o' -> pass(1, readLength(bytes, origin) + 1);
      case 'g' -> pass(1, Byte.toUnsignedInt(bytes[origin + pass(1, 1)]) + 1L);
      case 'a' -> pass(Dbus1Format.alignment(type.element().code()), readLength(bytes, origin));
      case 'v' -> open.push(readVariantType(bytes, origin));
      case '(' -> {
        pass(alignment, 0);
        for (int i = type.members().size() - 1; i >= 0; i--) {
          open.push(type.members().get(i));
        }
      }
      default -> pass(alignment, alignment);
    }
    if (open.size() > MOST_OPEN_TYPES) {
      throw new MalformedMessageException("a header field nests too deep");
    }
  }

  private long readLength(byte[] bytes, int origin) throws MalformedMessageException {
    int at = origin + pass(Integer.BYTES, Integer.BYTES);
    return Integer.toUnsignedLong(Dbus1Format.getInt(bytes, at, bigEndian));
  }

  private Type readVariantType(byte[] bytes, int origin) throws MalformedMessageException {
    int size = Byte.toUnsignedInt(bytes[origin + pass(1, 1)]);
    Type types = Signatures.parse(bytes, origin + pass(1, size + 1L), size);
    if (types.members().size() != 1) {
      throw new MalformedMessageException("a variant in its header does not have one type");
    }
    return types.members().get(0);
  }

  /** Moves past padding and then so many bytes of the fields, and returns where those start. */
  private int pass(int alignment, long size) throws MalformedMessageException {
    int start = Dbus1Format.align((int) next, alignment);
    next = start + size;
    if (next > fieldsEnd) {
      throw new MalformedMessageException("a header field runs past the end of the header");
    }
    return start;
  }
}
