package org.sdbus4j.spi;

/**
 * A socket that accepts clients and authenticates them, on its own threads. A slow client does not
 * delay the others.
 */
public interface TransportListener extends AutoCloseable {
  /** The address at which clients connect, with its guid. */
  String address();

  /**
   * Stops listening, drops the clients that are not yet authenticated, and removes the socket's
   * file. Transports that were handed over stay open. Further calls do nothing.
   */
  @Override
  void close();
}
