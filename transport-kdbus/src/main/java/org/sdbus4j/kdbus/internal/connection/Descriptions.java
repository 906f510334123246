package org.sdbus4j.kdbus.internal.connection;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;
import org.sdbus4j.kdbus.internal.abi.Limits;

/**
 * A connection's description as the kernel takes it: up to 63 letters, digits and underscores. Any
 * other byte becomes an underscore and two hex digits, as sd-bus writes and reads them.
 */
final class Descriptions {
  private static final int ESCAPE_LENGTH = 3;

  private Descriptions() {}

  /** Escapes as many whole characters as fit. */
  static String escape(String text) {
    StringBuilder escaped = new StringBuilder();
    int whole = 0;
    for (byte b : text.getBytes(UTF_8)) {
      whole = (b & 0xc0) == 0x80 ? whole : escaped.length();
      if (b > 0 && Character.isLetterOrDigit(b)) {
        escaped.append((char) b);
      } else {
        escaped.append('_').append(HexFormat.of().toHexDigits(b));
      }
      if (escaped.length() > Limits.SYSNAME_MAX_LEN) {
        return escaped.substring(0, whole);
      }
    }
    return text.isEmpty() ? "_" : escaped.toString();
  }

  static String unescape(String escaped) {
    byte[] bytes = escaped.getBytes(UTF_8);
    int length = 0;
    int at = 0;
    while (at < bytes.length) {
      boolean escape =
          bytes[at] == '_'
              && at + ESCAPE_LENGTH <= bytes.length
              && HexFormat.isHexDigit(bytes[at + 1])
              && HexFormat.isHexDigit(bytes[at + 2]);
      bytes[length++] =
          escape
              ? (byte)
                  (HexFormat.fromHexDigit(bytes[at + 1]) << 4
                      | HexFormat.fromHexDigit(bytes[at + 2]))
              : bytes[at];
      at += escape ? ESCAPE_LENGTH : 1;
    }
    return escaped.equals("_") ? "" : new String(bytes, 0, length, UTF_8);
  }
}
