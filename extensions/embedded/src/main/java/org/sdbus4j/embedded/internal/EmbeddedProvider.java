package org.sdbus4j.embedded.internal;

import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.kdbus.internal.connection.KdbusProvider;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ConnectOptions;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.spi.TransportProvider;

/**
 * Opens {@code embedded:} addresses, which have the keys of {@code kernel:} ones, with the kdbus
 * transport.
 */
public final class EmbeddedProvider implements TransportProvider {
  private static final String SCHEME = "embedded";

  /** The address of an endpoint in a {@link MountedDomain}. */
  public static String address(String path) {
    return SCHEME + ":path=" + Address.escape(path);
  }

  @Override
  public boolean supports(String scheme) {
    return scheme.equals(SCHEME);
  }

  @Override
  public Transport connect(Address address, ConnectOptions options) {
    String path = address.get("path");
    if (path == null || path.isEmpty()) {
      throw new BusException(
          Errno.EINVAL, "An embedded: address needs a path; take it from EmbeddedBus.address()");
    }
    return KdbusProvider.connect(MountedDomain.opener(Identities.of(address)), address, options);
  }
}
