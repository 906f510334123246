package org.sdbus4j.embedded.internal.model;

/** The program behind a connection, which the bus reaches through a socket. */
public interface RemoteClient {
  /** Is told of each arrival and of the connection's end, under the domain's lock. */
  void onArrival();

  /** Whether it is known to have closed its socket. Any thread may ask. */
  boolean hasHungUp();

  /** After a hang-up, waits until its last messages are sent and its names are given up. */
  void awaitDeparture();
}
