package org.sdbus4j.kdbus.internal.connection;

import java.util.function.Consumer;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.kdbus.internal.abi.Ioctl;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.ItemWriter;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Limits;
import org.sdbus4j.kdbus.internal.abi.Struct;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.kdbus.internal.device.DeviceOpener;
import org.sdbus4j.kdbus.internal.wire.Bloom;

/**
 * Makes the things in a kdbusfs that last for as long as a file is open. Each method gives that
 * file, or throws a {@link BusException} and leaves nothing open.
 */
public final class Nodes {
  /** The filters that sd-bus's own buses have. */
  public static final Bloom USUAL_BLOOM = new Bloom(64, 8);

  private static final long SMALL_POOL = 64 * 1024;

  private Nodes() {}

  /**
   * Makes {@code MOUNT/NAME/bus}.
   *
   * @param name starts with the user's id and a dash
   * @param access 0, or one of the MAKE_ACCESS flags
   */
  public static Device makeBus(
      DeviceOpener opener, String mount, String name, long access, Bloom bloom) {
    return open(
        opener,
        mount + "/control",
        Ioctl.BUS_MAKE,
        "make the bus '" + name + "', whose name must be new and start with your user id and '-'",
        command ->
            command
                .set(Struct.Cmd.FLAGS, access)
                .addString(ItemType.MAKE_NAME, name)
                .addLongs(ItemType.BLOOM_PARAMETER, bloom.size(), bloom.hashes())
                .addLongs(ItemType.ATTACH_FLAGS_SEND, Kdbus.ATTACH_ALL));
  }

  /** Makes an endpoint beside the given one. It allows nothing until it has a policy. */
  public static Device makeEndpoint(DeviceOpener opener, String path, String name, long access) {
    return open(
        opener,
        path,
        Ioctl.ENDPOINT_MAKE,
        "make the endpoint '"
            + name
            + "', whose name must be new and start with your user id and '-'",
        command -> command.set(Struct.Cmd.FLAGS, access).addString(ItemType.MAKE_NAME, name));
  }

  /** Replaces an endpoint's policy by NAME items, each followed by its POLICY_ACCESS items. */
  public static void updateEndpoint(Device endpoint, Consumer<ItemWriter> policy) {
    run(endpoint, Ioctl.ENDPOINT_UPDATE, "set the endpoint's policy", policy);
  }

  /** Connects a holder of the bus's policy for one name, given as for an endpoint. */
  public static Device holdPolicy(DeviceOpener opener, String path, Consumer<ItemWriter> policy) {
    return hello(opener, path, Kdbus.HELLO_POLICY_HOLDER, SMALL_POOL, policy);
  }

  /** Replaces what a policy holder holds. */
  public static void updatePolicy(Device holder, Consumer<ItemWriter> policy) {
    run(holder, Ioctl.UPDATE, "change the bus's policy", policy);
  }

  /** Connects an activator. Its file is readable while messages wait for the name's next owner. */
  public static Device activate(DeviceOpener opener, String path, String name) {
    long flags = Kdbus.HELLO_ACTIVATOR | Kdbus.HELLO_ACCEPT_FD;
    return hello(
        opener, path, flags, Hello.POOL_SIZE, items -> items.addString(ItemType.NAME, name));
  }

  private static Device hello(
      DeviceOpener opener, String path, long flags, long pool, Consumer<ItemWriter> items) {
    return open(
        opener,
        path,
        Ioctl.HELLO,
        "connect a policy holder or activator",
        command ->
            items.accept(
                command
                    .set(Struct.Cmd.FLAGS, flags)
                    .set(Struct.CmdHello.ATTACH_FLAGS_RECV, Kdbus.ATTACH_ALL)
                    .set(Struct.CmdHello.POOL_SIZE, pool)));
  }

  private static Device open(
      DeviceOpener opener, String path, int request, String attempt, Consumer<ItemWriter> content) {
    Device device = opener.open(path);
    try {
      run(device, request, attempt, content);
      return device;
    } catch (RuntimeException | Error e) {
      device.close();
      throw e;
    }
  }

  private static void run(
      Device device, int request, String attempt, Consumer<ItemWriter> content) {
    try (Device.Memory memory = device.allocate(Limits.CMD_MAX_SIZE)) {
      int fieldBytes = request == Ioctl.HELLO ? Struct.CmdHello.BYTES : Struct.Cmd.BYTES;
      try {
        content.accept(new ItemWriter(memory.buffer(), 0, fieldBytes));
      } catch (IndexOutOfBoundsException e) {
        throw new BusException(Errno.EMSGSIZE, "kdbus takes at most 32 KiB of names and policy", e);
      }
      Failures.check(device.ioctl(request, memory), attempt);
    }
  }
}
