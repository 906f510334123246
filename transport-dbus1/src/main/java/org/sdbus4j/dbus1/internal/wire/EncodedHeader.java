package org.sdbus4j.dbus1.internal.wire;

import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.internal.BusTypes;
import org.sdbus4j.spi.Header;

/** The immutable bytes of a header's names and of its body's signature, which is a valid one. */
final class EncodedHeader {
  final Header header;
  final Type bodyType;

  /** The fields, without padding behind the last. */
  final byte[] fields;

  EncodedHeader(Header header, Type bodyType, boolean bigEndian) {
    if (bodyType.code() != '(') {
      throw new ValueException("a message body is a tuple of arguments, not a bare " + bodyType);
    }
    BusTypes.requireSignature(bodyType);
    refusePrefix(header.path(), "/org/freedesktop/DBus/Local");
    refusePrefix(header.interfaceName(), "org.freedesktop.DBus.Local");
    OutputBuffer out = new OutputBuffer(bigEndian);
    putName(out, HeaderLayout.PATH, header.path());
    putName(out, HeaderLayout.INTERFACE, header.interfaceName());
    putName(out, HeaderLayout.MEMBER, header.member());
    putName(out, HeaderLayout.ERROR_NAME, header.errorName());
    putName(out, HeaderLayout.DESTINATION, header.destination());
    putName(out, HeaderLayout.SENDER, header.sender());
    if (bodyType.members().size() > 0) {
      putTag(out, HeaderLayout.SIGNATURE);
      out.putSignature(bodyType.signature());
    }
    if (out.position > Dbus1Format.MAX_ARRAY - Dbus1Frame.OPTIONAL_FIELDS_SIZE) {
      throw OutputBuffer.tooLarge("A header", out.position, Dbus1Format.MAX_ARRAY);
    }
    this.header = header;
    this.bodyType = bodyType;
    this.fields = Arrays.copyOf(out.bytes, out.position);
  }

  // A record's own hashCode and equals take tens of milliseconds to link at their first use.
  static int hash(Header header, Type bodyType) {
    int hash = Objects.hashCode(header.destination());
    hash = 31 * hash + Objects.hashCode(header.path());
    hash = 31 * hash + Objects.hashCode(header.member());
    hash = 31 * hash + bodyType.hashCode();
    return hash ^ hash >>> 16;
  }

  /** Whether these are the fields of that header too. Its type and flags are not fields. */
  boolean encodes(Header other, Type otherBodyType) {
    return bodyType.equals(otherBodyType)
        && Objects.equals(header.member(), other.member())
        && Objects.equals(header.path(), other.path())
        && Objects.equals(header.destination(), other.destination())
        && Objects.equals(header.interfaceName(), other.interfaceName())
        && Objects.equals(header.errorName(), other.errorName())
        && Objects.equals(header.sender(), other.sender());
  }

  /** The specification reserves just these two names, so longer ones are still received. */
  private static void refusePrefix(@Nullable String name, String reserved) {
    if (name != null && name.startsWith(reserved)) {
      throw new BusException(
          Errno.EINVAL,
          "dbus-daemon and libdbus hang up on any name that starts with "
              + reserved
              + ": choose another");
    }
  }

  private static void putName(OutputBuffer out, int field, @Nullable String name) {
    if (name != null) {
      putTag(out, field);
      out.putString(name);
    }
  }

  private static void putTag(OutputBuffer out, int field) {
    int at = out.claim(8, Integer.BYTES);
    Dbus1Format.putInt(out.bytes, at, HeaderLayout.fieldTag(field), false);
  }
}
