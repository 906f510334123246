package org.sdbus4j.kdbus.internal.connection;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.kdbus.internal.abi.Ioctl;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.ItemWriter;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Limits;
import org.sdbus4j.kdbus.internal.abi.Struct;
import org.sdbus4j.kdbus.internal.device.BusHost;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.kdbus.internal.wire.Bloom;

/**
 * A device after HELLO, with the commands that neither send nor receive.
 *
 * <p>Any thread may call it. After {@link #close} each command fails with ECONNRESET.
 */
final class ConnectedDevice {
  private static final int COMMAND_BYTES = Limits.BUS_BLOOM_MAX_SIZE + 2048;
  private static final long NOT_ORDINARY =
      Kdbus.HELLO_ACTIVATOR | Kdbus.HELLO_POLICY_HOLDER | Kdbus.HELLO_MONITOR;

  final Device device;
  final @Nullable BusHost host;
  final MonitorCopies copies;
  final long id;
  final String uniqueName;
  final String busId;
  final Bloom bloom;
  private final Device.Memory memory;
  private final ByteBuffer command;
  private boolean closed;

  /** A connection with one of its names, or with none and no flags. */
  record Listing(long id, @Nullable String name, long nameFlags) {}

  /** A connection that owns a name. */
  record Owner(long id, Credentials credentials) {}

  /** Says HELLO. If that fails, the caller closes the device. */
  ConnectedDevice(Device device, Hello hello) throws IOException {
    this.device = device;
    this.memory = device.allocate(COMMAND_BYTES);
    this.command = memory.buffer();
    hello.writeTo(begin(Struct.CmdHello.BYTES));
    int result = run(Ioctl.HELLO);
    if (result == -KernelErrno.ENOTTY) {
      throw new BusException(
          Errno.ESOCKTNOSUPPORT, "The file is no kdbus endpoint, or has another version of kdbus");
    }
    if (result == -Errno.EPERM && (hello.monitor() || hello.client() != null)) {
      throw new BusException(
          Errno.EPERM, "Only the bus's owner or a privileged user may monitor or bridge a bus");
    }
    Failures.check(result, "connect");
    long flags = command.getLong(Struct.CmdHello.BUS_FLAGS) | command.getLong(Struct.Cmd.FLAGS);
    if (flags >>> Integer.SIZE != 0) {
      throw new BusException(
          Errno.ESOCKTNOSUPPORT,
          "The bus has incompatible flags that are not known: 0x" + Long.toHexString(flags));
    }
    id = command.getLong(Struct.CmdHello.ID);
    uniqueName = Ids.name(id);
    host = device.host();
    copies = new MonitorCopies(hello.monitor() ? null : host, uniqueName);
    byte[] id128 = new byte[16];
    command.get(Struct.CmdHello.ID128, id128);
    busId = HexFormat.of().formatHex(id128);
    device.mapPool(Hello.POOL_SIZE);
    bloom = bloomIn(take(Struct.CmdHello.OFFSET, Struct.CmdHello.ITEMS_SIZE));
  }

  /** Whether a connection with these HELLO flags is one that D-Bus knows of. */
  static boolean isOrdinary(long flags) {
    return (flags & NOT_ORDINARY) == 0;
  }

  /** See {@link BusHost#awaitDepartures}. The kernel ends a connection within its close. */
  void awaitDepartures(@Nullable String name) {
    if (host != null) {
      host.awaitDepartures(name);
    }
  }

  /** Gives the flags that the connection now has for the name, or the errno negated. */
  synchronized long acquireName(String name, long flags) {
    begin(Struct.Cmd.BYTES).set(Struct.Cmd.FLAGS, flags).addString(ItemType.NAME, name);
    int result = run(Ioctl.NAME_ACQUIRE);
    return result < 0 ? result : command.getLong(Struct.Cmd.RETURN_FLAGS);
  }

  /** Gives 0, or the errno negated. */
  synchronized int releaseName(String name) {
    begin(Struct.Cmd.BYTES).addString(ItemType.NAME, name);
    return run(Ioctl.NAME_RELEASE);
  }

  /**
   * Returns once all changes of names so far are in their subscribers' queues. The kernel queues
   * them only after it has unlocked its registry, but every NAME_RELEASE sees to that, even this
   * one, which must fail.
   */
  void flushNotifications() {
    releaseName(Names.DRIVER);
  }

  /** Whether the kernel has ended this connection. */
  synchronized boolean isOver() {
    begin(Struct.Cmd.BYTES);
    return run(Ioctl.UPDATE) == -Errno.ECONNRESET; // With no items, it changes nothing.
  }

  /** Who owns a unique or well-known name, or null. An activator does not count. */
  synchronized @Nullable Owner owner(String name, long attachFlags) {
    ItemWriter info = begin(Struct.CmdInfo.BYTES).set(Struct.CmdInfo.ATTACH_FLAGS, attachFlags);
    if (Names.isUnique(name)) {
      info.set(Struct.CmdInfo.ID, Ids.of(name));
    } else {
      info.addString(ItemType.NAME, name);
    }
    int result = run(Ioctl.CONN_INFO);
    if (result == -Errno.ENXIO || result == -Errno.ESRCH) {
      return null;
    }
    Failures.check(result, "look up a name");
    ByteBuffer slice = take(Struct.CmdInfo.OFFSET, Struct.CmdInfo.INFO_SIZE);
    return isOrdinary(slice.getLong(Struct.Info.FLAGS))
        ? new Owner(slice.getLong(Struct.Info.ID), MetadataItems.of(slice, Struct.Info.ITEMS))
        : null;
  }

  /** What the maker of the bus has chosen to show of itself. */
  synchronized Credentials creator() {
    begin(Struct.CmdInfo.BYTES).set(Struct.CmdInfo.ATTACH_FLAGS, Kdbus.ATTACH_ALL);
    Failures.check(run(Ioctl.BUS_CREATOR_INFO), "say who made the bus");
    return MetadataItems.of(
        take(Struct.CmdInfo.OFFSET, Struct.CmdInfo.INFO_SIZE), Struct.Info.ITEMS);
  }

  /** The entries that the flags choose, by rising id. */
  synchronized List<Listing> list(long flags) {
    begin(Struct.CmdList.BYTES).set(Struct.Cmd.FLAGS, flags);
    Failures.check(run(Ioctl.LIST), "list names");
    ByteBuffer slice = take(Struct.CmdList.OFFSET, Struct.CmdList.LIST_SIZE);
    List<Listing> entries = new ArrayList<>();
    for (int at = 0; at < slice.limit(); at += ItemReader.align((int) slice.getLong(at))) {
      long owner = slice.getLong(at + Struct.Info.ID);
      ItemReader item = ItemReader.of(slice, at, Struct.Info.ITEMS);
      if (item.next() && item.type() == ItemType.OWNED_NAME) {
        entries.add(
            new Listing(owner, item.getString(Struct.Name.NAME), item.getLong(Struct.Name.FLAGS)));
      } else if (isOrdinary(slice.getLong(at + Struct.Info.FLAGS))) {
        entries.add(new Listing(owner, null, 0));
      }
    }
    entries.sort(Comparator.comparingLong(Listing::id));
    return entries;
  }

  synchronized void addMatch(long cookie, KernelMatch match) {
    match.writeTo(begin(Struct.CmdMatch.BYTES).set(Struct.CmdMatch.COOKIE, cookie));
    Failures.check(run(Ioctl.MATCH_ADD), "add a match");
  }

  synchronized void removeMatch(long cookie) {
    begin(Struct.CmdMatch.BYTES).set(Struct.CmdMatch.COOKIE, cookie);
    Failures.check(run(Ioctl.MATCH_REMOVE), "remove a match");
  }

  /** Copies a slice out of the pool, and frees it with a command in the caller's own memory. */
  static ByteBuffer take(Device device, Device.Memory scratch, long offset, long size) {
    try {
      return size == 0 ? ByteBuffer.allocate(0) : device.slice(offset, (int) size);
    } finally {
      new ItemWriter(scratch.buffer(), 0, Struct.CmdFree.BYTES).set(Struct.CmdFree.OFFSET, offset);
      // It fails only if the connection is over, which the next command will tell.
      device.ioctl(Ioctl.FREE, scratch);
    }
  }

  synchronized void close() {
    // Closing alone would leave the connection up while a forked child still shares the file.
    // With messages unread, BYEBYE fails and closing has to do.
    begin(Struct.Cmd.BYTES);
    run(Ioctl.BYEBYE);
    closed = true;
    memory.close();
    device.close();
  }

  private ItemWriter begin(int fieldBytes) {
    if (closed) {
      throw new BusException(Errno.ECONNRESET, "The connection has been closed");
    }
    return new ItemWriter(command, 0, fieldBytes);
  }

  private int run(int request) {
    int result = device.ioctl(request, memory);
    return Failures.isHangUp(-result) ? -Errno.ECONNRESET : result;
  }

  private ByteBuffer take(int offsetField, int sizeField) {
    return take(device, memory, command.getLong(offsetField), command.getLong(sizeField));
  }

  private static Bloom bloomIn(ByteBuffer items) {
    ItemReader item = new ItemReader(items, 0, items.limit());
    while (item.next()) {
      if (item.type() == ItemType.BLOOM_PARAMETER) {
        long size = item.getLong(Struct.BloomParameter.SIZE);
        long hashes = item.getLong(Struct.BloomParameter.N_HASH);
        if (size <= Limits.BUS_BLOOM_MAX_SIZE && Bloom.isUsable(size, hashes)) {
          return new Bloom((int) size, (int) hashes);
        }
        throw new BusException(
            Errno.EOPNOTSUPP,
            "The bus's bloom filters are unusable: " + size + " bytes with " + hashes + " hashes");
      }
    }
    throw new BusException(Errno.EOPNOTSUPP, "The bus does not say what its bloom filters are");
  }
}
