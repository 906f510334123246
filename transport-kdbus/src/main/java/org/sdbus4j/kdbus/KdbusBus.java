package org.sdbus4j.kdbus;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.sdbus4j.kdbus.internal.abi.ItemWriter;
import org.sdbus4j.kdbus.internal.connection.Nodes;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.kdbus.internal.device.DeviceOpener;
import org.sdbus4j.kdbus.internal.device.KernelDevice;
import org.sdbus4j.spi.Address;

/**
 * A bus in the kernel that this process has created. The bus and all its connections end when this
 * object is closed or garbage collected. Thread-safe.
 *
 * <p>Its creator, and users with CAP_IPC_OWNER, may do anything on it. Others may talk to
 * connections of their own user, and do what {@link #setPolicy} allows.
 */
public final class KdbusBus implements AutoCloseable {
  private static final DeviceOpener KERNEL = KernelDevice::open;

  private final Device control;
  private final String folder;
  private final Set<Endpoint> endpoints = new HashSet<>();
  private final Map<String, Device> policyHolders = new HashMap<>();
  private boolean closed;

  private KdbusBus(Device control, String folder) {
    this.control = control;
    this.folder = folder;
  }

  /**
   * Creates a bus.
   *
   * @param mount where kdbusfs is mounted, usually {@code /sys/fs/kdbus}
   * @param name the caller's user id, a dash and any word, such as {@code 1000-user}
   * @throws org.sdbus4j.BusException with EEXIST if the name is taken, or EINVAL if it is malformed
   */
  public static KdbusBus create(Path mount, String name, FileAccess access) {
    String root = mount.toAbsolutePath().toString();
    Device control = Nodes.makeBus(KERNEL, root, name, access.flags(), Nodes.USUAL_BLOOM);
    return new KdbusBus(control, root + "/" + name + "/");
  }

  /** The address to connect to. */
  public String address() {
    return addressOf("bus");
  }

  /**
   * Adds an endpoint, for example for a sandbox that can see only the endpoint's file.
   *
   * @param name the caller's user id, a dash and any word, such as {@code 1000-sandbox}
   */
  public synchronized Endpoint addEndpoint(String name, FileAccess access, Policy policy) {
    requireOpen();
    Device file = Nodes.makeEndpoint(KERNEL, folder + "bus", name, access.flags());
    Endpoint endpoint = new Endpoint(this, file, addressOf(name));
    endpoints.add(endpoint);
    try {
      endpoint.setPolicy(policy);
    } catch (RuntimeException e) {
      endpoint.close();
      throw e;
    }
    return endpoint;
  }

  /** Replaces the policy for other users. The change is made name by name, not atomically. */
  public synchronized void setPolicy(Policy policy) {
    requireOpen();
    Set<String> names = policy.names();
    for (String name : List.copyOf(policyHolders.keySet())) {
      if (!names.contains(name)) {
        Objects.requireNonNull(policyHolders.remove(name)).close();
      }
    }
    // The kernel takes one name from each holder.
    for (String name : names) {
      Consumer<ItemWriter> grants = items -> policy.write(name, items);
      Device holder = policyHolders.get(name);
      if (holder == null) {
        policyHolders.put(name, Nodes.holdPolicy(KERNEL, folder + "bus", grants));
      } else {
        Nodes.updatePolicy(holder, grants);
      }
    }
  }

  /** Removes the bus with its endpoints. Further calls do nothing. */
  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      List.copyOf(endpoints).forEach(Endpoint::close);
      policyHolders.values().forEach(Device::close);
      control.close();
    }
  }

  synchronized void forget(Endpoint endpoint) {
    endpoints.remove(endpoint);
  }

  private String addressOf(String endpoint) {
    return "kernel:path=" + Address.escape(folder + endpoint);
  }

  private void requireOpen() {
    if (closed) {
      throw new IllegalStateException("The bus " + address() + " has been closed");
    }
  }
}
