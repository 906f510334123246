package org.sdbus4j.gvariant;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.internal.Utf8;

/** Spells any text with the characters of a path element, byte for byte as systemd does. */
final class PathLabels {
  private static final String EMPTY = "_";

  private PathLabels() {}

  static String escape(String id) {
    if (id.indexOf(0) >= 0 || !UTF_8.newEncoder().canEncode(id)) {
      throw new ValueException(
          "an id in an object path cannot hold a NUL or half a surrogate pair");
    }
    StringBuilder label = new StringBuilder();
    for (byte b : id.getBytes(UTF_8)) {
      boolean letter = (b >= 'a' && b <= 'z') || (b >= 'A' && b <= 'Z');
      if (letter || (b >= '0' && b <= '9' && !label.isEmpty())) {
        label.append((char) b);
      } else {
        label.append('_').append(HexFormat.of().toHexDigits(b));
      }
    }
    return label.isEmpty() ? EMPTY : label.toString();
  }

  /** The text of a part of a valid path, or null if its bytes are nothing that can be escaped. */
  static @Nullable String unescape(String label) {
    if (label.equals(EMPTY)) {
      return "";
    }
    byte[] bytes = new byte[label.length()];
    int length = 0;
    int at = 0;
    while (at < label.length()) {
      boolean escape =
          label.charAt(at) == '_'
              && at + 2 < label.length()
              && HexFormat.isHexDigit(label.charAt(at + 1))
              && HexFormat.isHexDigit(label.charAt(at + 2));
      int value = escape ? HexFormat.fromHexDigits(label, at + 1, at + 3) : label.charAt(at);
      bytes[length++] = (byte) value;
      at += escape ? 3 : 1;
    }
    return Utf8.decode(bytes, 0, length);
  }
}
