package org.sdbus4j.dbus1.internal.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.System.Logger.Level;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.TransportLog;
import org.sdbus4j.spi.Header;

/**
 * What a valid header says, apart from its serials and the length of the body.
 *
 * @param header the names and flags, or null for a message that is to be ignored
 * @param signatureAt where the body's signature starts, behind its length byte, or 0 if it has none
 * @param replySerialAt where the value of the reply serial is, or 0 if there is none
 * @param descriptorCount how many descriptors the message claims, unsigned
 */
record HeaderFields(
    @Nullable Header header, int signatureAt, int replySerialAt, int descriptorCount) {
  private static final MessageType[] TYPES = MessageType.values();

  /** A field's value lies inside the array of fields, a struct and a variant. */
  private static final int FIELD_DEPTH = 3;

  /** Validates the header of a message whose lengths have been checked. */
  static HeaderFields parse(byte[] message) throws MalformedMessageException {
    boolean bigEndian = HeaderLayout.isBigEndian(message, 0);
    int end =
        HeaderLayout.FIELDS + Dbus1Format.getInt(message, HeaderLayout.FIELDS_LENGTH, bigEndian);
    new Validator(message, end, message.length).pad(8);
    int[] starts = locate(new Validator(message, HeaderLayout.FIELDS, end));
    int signature = starts[HeaderLayout.SIGNATURE];
    int descriptors = starts[HeaderLayout.UNIX_FDS];
    return new HeaderFields(
        header(message, starts),
        signature == 0 ? 0 : signature + 1,
        starts[HeaderLayout.REPLY_SERIAL],
        descriptors == 0 ? 0 : Dbus1Format.getInt(message, descriptors, bigEndian));
  }

  /** Validates the signature of the message that these fields came from, or of one like it. */
  Type bodyType(byte[] message) throws MalformedMessageException {
    int length = signatureAt == 0 ? 0 : Byte.toUnsignedInt(message[signatureAt - 1]);
    return Signatures.parse(message, signatureAt, length);
  }

  boolean isReply() {
    return header != null && isReply(header.type());
  }

  /** Where the value of each known field starts, by its code, with 0 for the absent ones. */
  private static int[] locate(Validator fields) throws MalformedMessageException {
    int[] starts = new int[HeaderLayout.UNIX_FDS + 1];
    while (fields.hasRemaining()) {
      fields.pad(8);
      int code = fields.int8();
      Type type = fields.variantType();
      if (code == 0) {
        throw fields.malformed("a header field has the code 0");
      }
      if (code < starts.length) {
        if (type.code() != HeaderLayout.fieldType(code)) {
          throw fields.malformed("header field " + code + " has the wrong type " + type);
        }
        if (starts[code] != 0) {
          throw fields.malformed("header field " + code + " is given twice");
        }
        starts[code] = fields.position();
      }
      if (code == HeaderLayout.SIGNATURE) {
        fields.text(fields.int8());
      } else {
        fields.value(type, FIELD_DEPTH);
      }
    }
    return starts;
  }

  private static @Nullable Header header(byte[] message, int[] starts)
      throws MalformedMessageException {
    int code = Byte.toUnsignedInt(message[HeaderLayout.TYPE]);
    if (code == 0) {
      throw new MalformedMessageException("its type is 0");
    }
    boolean known = code <= TYPES.length;
    // A type that is unknown needs no field, like a return, but those that it has must be valid.
    MessageType type = known ? TYPES[code - 1] : MessageType.METHOD_RETURN;
    if (known && isReply(type) && starts[HeaderLayout.REPLY_SERIAL] == 0) {
      throw new MalformedMessageException("a reply has no reply serial");
    }
    String destination = name(message, starts[HeaderLayout.DESTINATION]);
    String sender = name(message, starts[HeaderLayout.SENDER]);
    boolean misaddressed = sender != null && destination != null && isLaxName(destination);
    Header header;
    try {
      header =
          new Header(
              type,
              Byte.toUnsignedInt(message[HeaderLayout.FLAGS]),
              misaddressed ? null : destination,
              name(message, starts[HeaderLayout.PATH]),
              name(message, starts[HeaderLayout.INTERFACE]),
              name(message, starts[HeaderLayout.MEMBER]),
              name(message, starts[HeaderLayout.ERROR_NAME]),
              sender);
    } catch (BusException e) {
      throw new MalformedMessageException(String.valueOf(e.getMessage()));
    }
    if (misaddressed) {
      TransportLog.log(
          Level.WARNING,
          "Ignoring a message from " + sender + ": its destination is no valid unique name",
          null);
    }
    return known && !misaddressed ? header : null;
  }

  /**
   * Whether only dbus-daemon takes this for a unique name, as it does ":1". It shows messages to
   * such names to its monitors, so hanging up for one would let any client of a bus end them.
   */
  private static boolean isLaxName(String name) {
    return !Names.isBusName(name) && name.length() <= 255 && name.matches(":[\\w-]*(\\.[\\w-]+)*");
  }

  private static boolean isReply(MessageType type) {
    return type == MessageType.METHOD_RETURN || type == MessageType.ERROR;
  }

  private static @Nullable String name(byte[] message, int start) {
    if (start == 0) {
      return null;
    }
    int length = Dbus1Format.getInt(message, start, HeaderLayout.isBigEndian(message, 0));
    return new String(message, start + 4, length, ISO_8859_1);
  }
}
