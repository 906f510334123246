package org.sdbus4j.embedded.internal.model;

import java.io.ByteArrayOutputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdInfo;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdList;

/** Answers a connection's questions about its bus, as far as its endpoint lets it see. */
final class BusQueries {
  private BusQueries() {}

  static void list(ConnectedPeer asker, Request request) {
    ByteArrayOutputStream entries = new ByteArrayOutputStream();
    for (ConnectedPeer peer : asker.bus.connections.values()) {
      boolean named = false;
      for (NameRegistry.Claim claim : peer.claims.values()) {
        if (request.has(listFlag(claim))) {
          if (asker.maySee(claim.name.text)) {
            entries.writeBytes(Item.struct(List.of(claim.toItem()), peer.id, peer.flags));
          }
          // Even a hidden name takes the place of the bare id, as in the kernel.
          named = true;
        }
      }
      if (!named && request.has(Kdbus.LIST_UNIQUE) && peer.role != Role.MONITOR) {
        entries.writeBytes(Item.struct(List.of(), peer.id, peer.flags));
      }
    }
    request.set(CmdList.OFFSET, asker.pool.give(entries.toByteArray()));
    request.set(CmdList.LIST_SIZE, entries.size());
  }

  static void connectionInfo(ConnectedPeer asker, Request request) {
    long mask = PeerMetadata.checkMask(request.get(CmdInfo.ATTACH_FLAGS));
    ConnectedPeer peer = find(asker, request.text(ItemType.NAME), request.get(CmdInfo.ID));
    answer(
        asker,
        request,
        Item.struct(peer.metadata.forInfo(mask & peer.attachSend), peer.id, peer.flags));
  }

  static void creatorInfo(ConnectedPeer asker, Request request) {
    BusNode bus = asker.bus;
    long mask = PeerMetadata.checkMask(request.get(CmdInfo.ATTACH_FLAGS)) & bus.creatorAttach;
    List<Item> items = PeerMetadata.select(PeerMetadata.itemsOf(bus.creator), mask);
    items.add(0, Item.ofText(ItemType.MAKE_NAME, bus.name));
    answer(asker, request, Item.struct(items, bus.id, bus.flags));
  }

  private static long listFlag(NameRegistry.Claim claim) {
    if (claim.holder.role == Role.ACTIVATOR) {
      return Kdbus.LIST_ACTIVATORS;
    }
    return claim.isPrimary() ? Kdbus.LIST_NAMES : Kdbus.LIST_QUEUED;
  }

  private static ConnectedPeer find(ConnectedPeer asker, @Nullable String name, long id) {
    if (name != null) {
      ConnectedPeer owner = asker.bus.names.owner(name).holder;
      KdbusErrno.ESRCH.when(!asker.maySee(name) || (id != 0 && id != owner.id));
      return owner;
    }
    KdbusErrno.EINVAL.when(id == 0);
    ConnectedPeer peer = asker.bus.connections.get(id);
    if (peer == null || !asker.maySee(peer)) {
      throw new CommandException(KdbusErrno.ENXIO);
    }
    return peer;
  }

  private static void answer(ConnectedPeer asker, Request request, byte[] info) {
    request.set(CmdInfo.OFFSET, asker.pool.give(info));
    request.set(CmdInfo.INFO_SIZE, info.length);
  }
}
