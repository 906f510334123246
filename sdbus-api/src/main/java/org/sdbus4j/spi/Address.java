package org.sdbus4j.spi;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;

/** One entry of a D-Bus address, such as {@code unix:path=/run/bus}, with its values unescaped. */
public final class Address {
  private final String text;
  private final String scheme;
  private final Map<String, byte[]> values;

  private Address(String text, String scheme, Map<String, byte[]> values) {
    this.text = text;
    this.scheme = scheme;
    this.values = values;
  }

  /** The non-empty entries of a list that is separated by {@code ;}. */
  public static List<String> entries(String list) {
    List<String> entries = new ArrayList<>();
    for (String entry : list.split(";", -1)) {
      if (!entry.isEmpty()) {
        entries.add(entry);
      }
    }
    return entries;
  }

  /** Parses one entry, or fails with EINVAL. */
  public static Address parse(String entry) {
    int colon = entry.indexOf(':');
    if (colon <= 0) {
      throw invalid(entry, "expected a transport and ':' first, as in unix:path=/run/bus");
    }
    Map<String, byte[]> values = new LinkedHashMap<>();
    for (String pair : entry.substring(colon + 1).split(",", -1)) {
      if (pair.isEmpty()) {
        continue;
      }
      int equals = pair.indexOf('=');
      if (equals <= 0) {
        throw invalid(entry, "expected key=value, found '" + pair + "'");
      }
      String key = pair.substring(0, equals);
      if (values.put(key, unescape(entry, pair.substring(equals + 1))) != null) {
        throw invalid(entry, "the key '" + key + "' is given twice");
      }
    }
    return new Address(entry, entry.substring(0, colon), values);
  }

  /** Escapes any text so that it stays one value in an address. */
  public static String escape(String value) {
    StringBuilder escaped = new StringBuilder();
    for (byte b : value.getBytes(UTF_8)) {
      if (b > 0 && (Character.isLetterOrDigit(b) || "-_/.".indexOf(b) >= 0)) {
        escaped.append((char) b);
      } else {
        escaped.append('%').append(HexFormat.of().toHexDigits(b));
      }
    }
    return escaped.toString();
  }

  /** The part before the colon. */
  public String scheme() {
    return scheme;
  }

  /** The keys, in their order. */
  public Set<String> keys() {
    return Collections.unmodifiableSet(values.keySet());
  }

  /** A key's value as UTF-8 text, or null if the key is absent. */
  public @Nullable String get(String key) {
    byte[] value = values.get(key);
    return value == null ? null : new String(value, UTF_8);
  }

  /** A key's exact bytes, or null if the key is absent. */
  public byte @Nullable [] getBytes(String key) {
    byte[] value = values.get(key);
    return value == null ? null : value.clone();
  }

  /** The entry as it was given. */
  @Override
  public String toString() {
    return text;
  }

  private static byte[] unescape(String entry, String value) {
    byte[] raw = value.getBytes(UTF_8);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(raw.length);
    for (int i = 0; i < raw.length; i++) {
      if (raw[i] != '%') {
        bytes.write(raw[i]);
      } else if (i + 2 < raw.length
          && HexFormat.isHexDigit(raw[i + 1])
          && HexFormat.isHexDigit(raw[i + 2])) {
        bytes.write(HexFormat.fromHexDigit(raw[i + 1]) << 4 | HexFormat.fromHexDigit(raw[i + 2]));
        i += 2;
      } else {
        throw invalid(entry, "'%' needs two hex digits after it; write a percent sign as %25");
      }
    }
    return bytes.toByteArray();
  }

  private static BusException invalid(String entry, String cause) {
    return new BusException(Errno.EINVAL, "Invalid address '" + entry + "': " + cause);
  }
}
