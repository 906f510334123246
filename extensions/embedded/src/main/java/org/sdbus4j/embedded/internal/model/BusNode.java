package org.sdbus4j.embedded.internal.model;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadLocalRandom;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Limits;
import org.sdbus4j.kdbus.internal.abi.Struct.BloomParameter;

/** A bus: its endpoints, its connections, and all that they share. */
final class BusNode {
  private static final String DEFAULT_ENDPOINT = "bus";

  final Domain domain;
  final String name;
  final Identity creator;
  final long id;
  final long flags;
  final int bloomBytes;
  final long bloomHashes;
  final byte[] id128 = new byte[16];

  /** The metadata that the creator lets connections ask for. */
  final long creatorAttach;

  final NamePolicy policy = new NamePolicy();
  final Router router = new Router(this);
  final NameRegistry names = new NameRegistry(router);
  final BroadcastIndex matches;
  final Map<Long, ConnectedPeer> connections = new LinkedHashMap<>();

  // These two may be read without the lock.
  final List<ConnectedPeer> monitors = new CopyOnWriteArrayList<>();
  volatile boolean hasHadRemoteClients;

  private final Map<String, EndpointFile> endpoints = new HashMap<>();

  /** Makes the bus that a BUS_MAKE describes. */
  BusNode(Domain domain, Identity creator, Request make) {
    ItemReader bloom = make.required(ItemType.BLOOM_PARAMETER);
    long size = bloom.getLong(BloomParameter.SIZE);
    bloomHashes = bloom.getLong(BloomParameter.N_HASH);
    KdbusErrno.EINVAL.when(
        size <= 0
            || size > Limits.BUS_BLOOM_MAX_SIZE
            || size % Long.BYTES != 0
            || bloomHashes == 0);
    bloomBytes = (int) size;
    creatorAttach = make.attachItem(ItemType.ATTACH_FLAGS_SEND, 0);
    name = nameToMake(make, creator);
    this.domain = domain;
    this.creator = creator;
    flags = make.flags();
    id = domain.nextId();
    matches = new BroadcastIndex(bloomBytes);
    // The id tells buses apart and guards nothing. It has the form of a version 4 UUID.
    ThreadLocalRandom.current().nextBytes(id128);
    id128[6] = (byte) ((id128[6] & 0x0f) | 0x40);
    id128[8] = (byte) ((id128[8] & 0x3f) | 0x80);
    endpoints.put(DEFAULT_ENDPOINT, new EndpointFile(this, DEFAULT_ENDPOINT, creator, flags, null));
  }

  EndpointFile open(String file, Identity opener) {
    KdbusErrno.EACCES.when(!opener.mayOpen(creator, flags));
    EndpointFile endpoint = endpoints.get(file);
    if (endpoint == null) {
      throw new CommandException(KdbusErrno.ENOENT);
    }
    KdbusErrno.EACCES.when(!opener.mayOpen(endpoint.maker, endpoint.access));
    return endpoint;
  }

  /** Adds the custom endpoint that an ENDPOINT_MAKE describes. */
  EndpointFile makeEndpoint(Identity maker, Request make) {
    String file = nameToMake(make, maker);
    EndpointFile endpoint = new EndpointFile(this, file, maker, make.flags(), new Account());
    KdbusErrno.EEXIST.when(endpoints.putIfAbsent(file, endpoint) != null);
    return endpoint;
  }

  boolean has(EndpointFile endpoint) {
    return endpoints.get(endpoint.name) == endpoint;
  }

  /** Shuts the endpoint down, unless that has been done. */
  void remove(EndpointFile endpoint) {
    if (endpoints.remove(endpoint.name, endpoint)) {
      disconnectOrphans();
    }
  }

  void shutDown() {
    endpoints.clear();
    disconnectOrphans();
  }

  private void disconnectOrphans() {
    List<ConnectedPeer> orphans = new ArrayList<>();
    for (ConnectedPeer connection : connections.values()) {
      if (!has(connection.endpoint)) {
        // All hang up before any leaves, so that none takes the end of the bus for a peer's death.
        connection.hangUp();
        orphans.add(connection);
      }
    }
    for (ConnectedPeer orphan : orphans) {
      orphan.disconnect();
    }
  }

  /** The uid at the start of a name keeps users from taking each other's. */
  private static String nameToMake(Request make, Identity maker) {
    String name = make.required(ItemType.MAKE_NAME).getString(0);
    KdbusErrno.EINVAL.when(!name.startsWith(Long.toString(maker.user().effective()).concat("-")));
    return name;
  }
}
