package org.sdbus4j.spi;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;

/**
 * Opens connections for some kinds of address. Providers are found with {@link
 * java.util.ServiceLoader}, so making one must be cheap and must load no native code.
 */
public interface TransportProvider {
  /** Whether this provider opens addresses that start with the scheme and a colon. */
  boolean supports(String scheme);

  /**
   * An address entry to try before the usual socket when the environment has no address for the
   * system or user bus; or null. This is called often, so it must be cheap when there is none.
   */
  default @Nullable String defaultAddress(boolean system) {
    return null;
  }

  /**
   * Connects, authenticates and, on a bus, sends Hello. The handshake may use cookie 1. This method
   * blocks, and is never called on a virtual thread.
   *
   * @throws BusException with the cause, leaving nothing open; the next entry of the address is
   *     then tried
   */
  Transport connect(Address address, ConnectOptions options);

  /**
   * Listens for direct clients. No Hello is awaited or answered: a transport starts at its client's
   * first message.
   *
   * @param accepted takes over each authenticated client. Several threads may call it at once, even
   *     while the listener closes; it must neither block nor throw.
   * @throws BusException with the cause, leaving nothing open
   */
  default TransportListener listen(
      Address address, ListenOptions options, Consumer<Transport> accepted) {
    throw new BusException(
        Errno.EOPNOTSUPP, "No server can listen on '" + address.scheme() + ":' addresses");
  }
}
