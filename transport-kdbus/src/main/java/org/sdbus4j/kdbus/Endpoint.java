package org.sdbus4j.kdbus;

import org.sdbus4j.kdbus.internal.connection.Nodes;
import org.sdbus4j.kdbus.internal.device.Device;

/**
 * A further way into a bus, whose connections may do only what its own policy allows as well. It
 * lasts until it or its bus is closed, which ends those connections. Any thread may use it.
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

  /** Replaces the policy, also for the connections that there are. */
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
