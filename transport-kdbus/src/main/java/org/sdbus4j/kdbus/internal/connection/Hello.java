package org.sdbus4j.kdbus.internal.connection;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.ItemWriter;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct;
import org.sdbus4j.spi.ConnectOptions;

/**
 * What a new connection asks for.
 *
 * @param description shown to peers, cut to what the kernel takes
 * @param descriptors whether messages may carry descriptors
 * @param monitor whether to see all traffic, and send none
 * @param timeout how long a message is held back for a full queue, if it has no timeout of its own
 * @param allMetadata whether each message also brings its sender's executable, command line and
 *     control group, which are costly to collect and to queue
 * @param client the classic client that a bridge connects for, or null. Peers see its credentials
 *     in place of the bridge's, if they have a uid; it has to call Hello; and it gets only the
 *     broadcasts that match its rules exactly.
 */
public record Hello(
    @Nullable String description,
    boolean descriptors,
    boolean monitor,
    Duration timeout,
    boolean allMetadata,
    @Nullable Credentials client) {

  /** The kernel lets each user fill a sixth of it. Pages are only used as messages need them. */
  static final long POOL_SIZE = 64 << 20;

  private static final long COSTLY = Kdbus.ATTACH_EXE | Kdbus.ATTACH_CMDLINE | Kdbus.ATTACH_CGROUP;

  /** The connection that an application asked for. */
  public static Hello of(ConnectOptions options, boolean allMetadata) {
    if (!options.busClient()) {
      throw new BusException(Errno.EINVAL, "kdbus has no direct connections: use a unix: address");
    }
    return new Hello(
        options.description(),
        options.passDescriptors(),
        options.monitor(),
        options.timeout(),
        allMetadata,
        null);
  }

  /** Fills in a {@code kdbus_cmd_hello}. */
  void writeTo(ItemWriter command) {
    // Without ACCEPT_FD, the kernel would withhold the memfds of large messages too.
    command
        .set(Struct.Cmd.FLAGS, Kdbus.HELLO_ACCEPT_FD | (monitor ? Kdbus.HELLO_MONITOR : 0))
        .set(Struct.CmdHello.ATTACH_FLAGS_SEND, Kdbus.ATTACH_ANY)
        .set(Struct.CmdHello.ATTACH_FLAGS_RECV, Kdbus.ATTACH_ALL & ~(allMetadata ? 0 : COSTLY))
        .set(Struct.CmdHello.POOL_SIZE, POOL_SIZE);
    if (description != null) {
      command.addString(ItemType.CONN_DESCRIPTION, Descriptions.escape(description));
    }
    if (client != null && client.uid().isPresent()) {
      long uid = client.uid().orElse(0xffffffffL);
      long gid = client.gid().orElse(0xffffffffL);
      command.addLongs(ItemType.CREDS, uid, uid, uid, uid, gid, gid, gid, gid);
      command.addLongs(ItemType.PIDS, client.pid().orElse(0), 0, 0);
      client.securityLabel().ifPresent(label -> command.addString(ItemType.SECLABEL, label));
    }
  }
}
