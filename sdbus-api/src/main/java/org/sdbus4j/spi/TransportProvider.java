package org.sdbus4j.spi;

/**
 * Opens connections for some kinds of address. Providers are found with {@link
 * java.util.ServiceLoader}, so making one must be cheap and must load no native code.
 */
public interface TransportProvider {
  /** Whether this provider opens addresses that start with the scheme and a colon. */
  boolean supports(String scheme);

  /**
   * Connects, authenticates and, on a bus, says Hello. The handshake may use cookie 1. It blocks,
   * and is never called on a virtual thread.
   *
   * @throws org.sdbus4j.BusException with the cause, leaving nothing open; the next entry of the
   *     address is then tried
   */
  Transport connect(Address address, ConnectOptions options);
}
