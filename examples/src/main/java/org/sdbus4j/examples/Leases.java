package org.sdbus4j.examples;

import org.sdbus4j.BusError;
import org.sdbus4j.BusInterface;

/** Numbered ports, each of which one client holds at a time. See {@link LeaseDaemon}. */
@BusInterface(value = "org.example.Leases1", errors = Leases.NoneFree.class)
public interface Leases {
  /** All ports are taken. */
  @BusError("org.example.Leases1.Error.NoneFree")
  final class NoneFree extends RuntimeException {
    public NoneFree(String message) {
      super(message);
    }
  }

  /** Takes a port, until the caller releases it or leaves the bus. */
  int acquire();

  /** Gives back a port that the caller holds. */
  void release(int port);
}
