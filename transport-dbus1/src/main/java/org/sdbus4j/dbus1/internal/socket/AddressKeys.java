package org.sdbus4j.dbus1.internal.socket;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.spi.Address;

/** The checks that the keys of all kinds of address share. Each failure is EINVAL. */
public final class AddressKeys {
  private AddressKeys() {}

  /** Refuses any key but these and {@code guid}. */
  static void allowOnly(Address address, String... known) {
    List<String> allowed = Arrays.asList(known);
    for (String key : address.keys()) {
      if (!key.equals("guid") && !allowed.contains(key)) {
        throw invalid(
            address,
            "unknown key '" + key + "'; expected " + String.join(", ", known) + " or guid");
      }
    }
  }

  /** The value of a key that must be there, as a decimal number in a range. */
  static int number(Address address, String key, int least, int most) {
    String text = address.get(key);
    long value = text != null && text.matches("[0-9]{1,10}") ? Long.parseLong(text) : -1;
    if (value < least || value > most) {
      throw invalid(address, "it needs " + key + "= with a number from " + least + " to " + most);
    }
    return (int) value;
  }

  /** The value of a key as text that the system can take, or null if the key is absent. */
  static @Nullable String text(Address address, String key) {
    String text = address.get(key);
    if (text != null
        && (text.indexOf(0) >= 0 || !Arrays.equals(address.getBytes(key), text.getBytes(UTF_8)))) {
      throw invalid(address, key + "= must be UTF-8 without NUL");
    }
    return text;
  }

  /** The error for an address that is wrong in itself. */
  public static BusException invalid(Address address, String cause) {
    return new BusException(Errno.EINVAL, "Invalid address '" + address + "': " + cause);
  }
}
