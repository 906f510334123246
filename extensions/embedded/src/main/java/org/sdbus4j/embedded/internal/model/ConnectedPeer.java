package org.sdbus4j.embedded.internal.model;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdHello;
import org.sdbus4j.kdbus.internal.abi.Struct.Creds;

/** A peer on a bus, from its HELLO on. Once it has hung up it receives nothing more. */
final class ConnectedPeer {
  private static final int PAGE_BYTES = 4096;

  final BusNode bus;
  final EndpointFile endpoint;
  final Identity identity;
  final Role role;
  final @Nullable RemoteClient client;
  final long id;
  final long flags;
  final long poolBytes;
  final Account account;
  final Pool pool;
  final ReceiveQueue receiveQueue;
  final PeerMetadata metadata;
  final OpenCalls calls = new OpenCalls(this);

  /** The names that it owns or waits for, oldest first. */
  final Map<String, NameRegistry.Claim> claims = new LinkedHashMap<>();

  final MatchSet matches;

  /** What CONN_INFO may tell of it. Messages carry whatever their receiver asks for. */
  long attachSend;

  long attachReceive;

  /** The serial of the last broadcast that one of its matches let through. */
  long lastBroadcast;

  private final boolean aboveBusPolicy;
  private volatile boolean active = true;

  private ConnectedPeer(
      EndpointFile endpoint,
      Identity identity,
      Role role,
      Request hello,
      ReaderWakeup doorbell,
      Memfds memfds) {
    this.bus = endpoint.bus;
    this.endpoint = endpoint;
    this.identity = identity;
    this.role = role;
    this.client = doorbell.client;
    boolean busOwner = endpoint.isOwner(identity);
    aboveBusPolicy = busOwner || bus.domain.standsInForDaemon;
    metadata = new PeerMetadata(identity, hello, claims.values());
    KdbusErrno.EOPNOTSUPP.when(role == Role.MONITOR && endpoint.isCustom());
    KdbusErrno.EPERM.when(!busOwner && (role != Role.ORDINARY || metadata.isClaimed()));
    attachSend = PeerMetadata.checkMask(hello.get(CmdHello.ATTACH_FLAGS_SEND));
    attachReceive = PeerMetadata.checkMask(hello.get(CmdHello.ATTACH_FLAGS_RECV));
    flags = hello.flags();
    poolBytes = hello.get(CmdHello.POOL_SIZE);
    DomainLimits limits = bus.domain.limits;
    pool = new Pool(Math.max(poolBytes, limits.minPoolBytes()));
    receiveQueue = new ReceiveQueue(pool, limits, doorbell, memfds);
    matches = new MatchSet(bus.matches, limits.matches());
    ItemReader claimed = identity.isPrivileged() ? hello.find(ItemType.CREDS) : null;
    long uid = claimed == null ? identity.user().real() : claimed.getLong(Creds.UID);
    account = endpoint.account != null ? endpoint.account : bus.domain.account(uid);
    id = bus.domain.nextId();
  }

  /** Runs a HELLO. If it fails, nothing is left on the bus. */
  static ConnectedPeer hello(
      EndpointFile endpoint,
      Identity identity,
      Request hello,
      ReaderWakeup doorbell,
      Memfds memfds) {
    long poolBytes = hello.get(CmdHello.POOL_SIZE);
    KdbusErrno.EINVAL.when(poolBytes <= 0 || poolBytes % PAGE_BYTES != 0);
    Role role = Role.of(hello.flags());
    String name = hello.text(ItemType.NAME);
    KdbusErrno.EINVAL.when(
        name == null ? role.isNamed() : !role.isNamed() || !NameRegistry.isPattern(name));
    KdbusErrno.EINVAL.when(name != null && role == Role.ACTIVATOR && !NameRegistry.isName(name));
    ConnectedPeer connection = new ConnectedPeer(endpoint, identity, role, hello, doorbell, memfds);
    connection.join();
    try {
      if (name != null) {
        connection.bus.policy.replace(connection, hello, 1);
        if (role == Role.ACTIVATOR) {
          connection.bus.names.standIn(connection, name);
        }
      }
    } catch (CommandException refusal) {
      connection.disconnect();
      throw refusal;
    }
    connection.welcome(hello);
    return connection;
  }

  boolean isActive() {
    return active;
  }

  boolean acceptsDescriptors() {
    return (flags & Kdbus.HELLO_ACCEPT_FD) != 0 || role == Role.MONITOR;
  }

  boolean owns(String name) {
    NameRegistry.Claim claim = claims.get(name);
    return claim != null && claim.isPrimary();
  }

  /** Runs an UPDATE: all of it, or none. */
  void update(Request update) {
    boolean sends = update.find(ItemType.ATTACH_FLAGS_SEND) != null;
    boolean receives = update.find(ItemType.ATTACH_FLAGS_RECV) != null;
    boolean rules =
        update.find(ItemType.NAME) != null || update.find(ItemType.POLICY_ACCESS) != null;
    KdbusErrno.EOPNOTSUPP.when(role == Role.POLICY_HOLDER ? sends || receives : rules);
    KdbusErrno.EOPNOTSUPP.when(role == Role.ACTIVATOR && sends);
    long send = update.attachItem(ItemType.ATTACH_FLAGS_SEND, attachSend);
    long receive = update.attachItem(ItemType.ATTACH_FLAGS_RECV, attachReceive);
    if (rules) {
      bus.policy.replace(this, update, 1);
    }
    attachSend = send;
    attachReceive = receive;
  }

  boolean mayOwn(String name) {
    return (!endpoint.isCustom() || endpoint.policy.grants(identity, name, Kdbus.POLICY_OWN))
        && (aboveBusPolicy || bus.policy.grants(identity, name, Kdbus.POLICY_OWN));
  }

  boolean mayTalkTo(ConnectedPeer peer) {
    return (!endpoint.isCustom() || endpoint.policy.grants(identity, peer, Kdbus.POLICY_TALK))
        && (aboveBusPolicy
            || identity.user().effective() == peer.identity.user().real()
            || bus.policy.grants(identity, peer, Kdbus.POLICY_TALK));
  }

  boolean maySee(String name) {
    return !endpoint.isCustom() || endpoint.policy.grants(identity, name, Kdbus.POLICY_SEE);
  }

  boolean maySee(ConnectedPeer peer) {
    return !endpoint.isCustom() || endpoint.policy.grants(identity, peer, Kdbus.POLICY_SEE);
  }

  /** Stops all that it receives and waits for. Its peers notice nothing yet. */
  void hangUp() {
    active = false;
    matches.clear();
    calls.abandonAwaited();
    receiveQueue.wakeAll();
  }

  /** Takes it off the bus, unless that has been done. Slices that it was given stay readable. */
  void disconnect() {
    if (bus.connections.remove(id) == null) {
      return;
    }
    hangUp();
    account.connections--;
    bus.monitors.remove(this);
    if (role.isNamed()) {
      bus.policy.removeAll(this);
    }
    // Names go first, as an activator takes over the unread calls that would otherwise fail.
    bus.names.releaseAll(this);
    receiveQueue.clear();
    calls.failOwed();
    if (role != Role.MONITOR) {
      bus.router.announce(Notification.ofConnection(ItemType.ID_REMOVE, this));
    }
  }

  private void join() {
    KdbusErrno.EMFILE.when(account.connections >= bus.domain.limits.connections());
    account.connections++;
    bus.connections.put(id, this);
    if (client != null) {
      bus.hasHadRemoteClients = true;
    }
    if (role == Role.MONITOR) {
      bus.monitors.add(this);
    } else {
      bus.router.announce(Notification.ofConnection(ItemType.ID_ADD, this));
    }
  }

  private void welcome(Request hello) {
    byte[] items =
        Item.encode(
            List.of(Item.ofLongs(ItemType.BLOOM_PARAMETER, bus.bloomBytes, bus.bloomHashes)));
    hello.set(CmdHello.ID, id);
    hello.set(CmdHello.BUS_FLAGS, bus.flags);
    hello.set(CmdHello.OFFSET, pool.give(items));
    hello.set(CmdHello.ITEMS_SIZE, items.length);
    hello.buffer().put(CmdHello.ID128, bus.id128);
  }
}
