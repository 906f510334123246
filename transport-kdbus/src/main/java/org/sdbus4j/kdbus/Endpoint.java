package org.sdbus4j.kdbus;

import org.sdbus4j.kdbus.internal.connection.Nodes;
import org.sdbus4j.kdbus.internal.device.Device;

/**
 * An additional file for connecting to a bus. Its connections may do only what both the bus's
 * policy and the endpoint's policy allow. Closing the endpoint or its bus ends those connections.
 * Thread-safe.
 */
public final class Endpoint implements AutoCloseable {
  private final KdbusBus bus;
  private final Device file;
  private final String address;
  private boolean closed; // Guarded by the bus.

  Endpoint(KdbusBus bus, Device file, String address) {
    this.bus = bus;
    this.file = file;
    this.address = address;
  }

  /** The address to connect to. */
  public String address() {
    return address;
  }

  /** Replaces the policy, also for existing connections. */
  public void setPolicy(Policy policy) {
    synchronized (bus) {
      if (closed) {
        throw new IllegalStateException("The endpoint " + address + " has been closed");
      }
      Nodes.updateEndpoint(
          file, items -> policy.names().forEach(name -> policy.write(name, items)));
    }
  }

  /** Removes the endpoint. Further calls do nothing. */
  @Override
  public void close() {
    synchronized (bus) {
      if (!closed) {
        closed = true;
        file.close();
        bus.forget(this);
      }
    }
  }
}
