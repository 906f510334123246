package org.sdbus4j.dbus1.internal.socket;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.spi.Address;

/**
 * The socket that a {@code unix:} address names.
 *
 * @param name the path, or the name in the abstract namespace without its leading NUL
 */
public record UnixAddress(String name, boolean isAbstract) {
  /** The 108 bytes of sun_path, less the NUL that follows a path or leads an abstract name. */
  private static final int MAX_NAME = 107;

  private static final int ENAMETOOLONG = 36;

  /** Reads the keys of an address, or throws a {@link BusException} that says what is wrong. */
  public static UnixAddress of(Address address) {
    byte[] path = address.getBytes("path");
    byte[] abstractName = address.getBytes("abstract");
    byte[] bytes = path == null ? abstractName : path;
    if (bytes == null || bytes.length == 0 || (path != null && abstractName != null)) {
      throw invalid(Errno.EINVAL, address, "a client needs either path= or abstract=");
    }
    if (bytes.length > MAX_NAME) {
      throw invalid(ENAMETOOLONG, address, "a socket's name has at most 107 bytes");
    }
    String name = new String(bytes, UTF_8);
    if (name.indexOf(0) >= 0 || !Arrays.equals(bytes, name.getBytes(UTF_8))) {
      throw invalid(Errno.EINVAL, address, "a socket's name must be UTF-8 without NUL");
    }
    return new UnixAddress(name, path == null);
  }

  private static BusException invalid(int errno, Address address, String cause) {
    return new BusException(errno, "Invalid address '" + address + "': " + cause);
  }
}
