package org.sdbus4j.embedded.internal.model;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.connection.Ids;
import org.sdbus4j.kdbus.internal.device.BusHost;

/**
 * The daemon's duties for one connection.
 *
 * <p>A client's close only reaches the bus when that client's thread has read up to it. Whoever
 * depends on the client's names waits for that, and so never acts as if the close came later.
 */
final class ConnectionHost implements BusHost {
  private final BusNode bus;
  private final @Nullable RemoteClient self;

  ConnectionHost(BusNode bus, @Nullable RemoteClient self) {
    this.bus = bus;
    this.self = self;
  }

  @Override
  public void awaitDepartures(@Nullable String name) {
    if (!bus.hasHadRemoteClients) {
      return;
    }
    if (name == null) {
      for (RemoteClient client : clients()) {
        var unused = awaitIfGone(client);
      }
      return;
    }
    // The next in the name's queue may have closed too.
    RemoteClient last = null;
    RemoteClient owner = ownerOf(name);
    while (owner != null && !owner.equals(last) && awaitIfGone(owner)) {
      last = owner;
      owner = ownerOf(name);
    }
  }

  @Override
  public boolean isMonitored() {
    return !bus.monitors.isEmpty();
  }

  @Override
  public void showMonitors(byte[] copy) {
    bus.domain.lock.lock();
    try {
      bus.router.showCopy(new Item(COPY_ITEM, copy));
    } finally {
      bus.domain.lock.unlock();
    }
  }

  private boolean awaitIfGone(RemoteClient client) {
    // In this order, a client waits only for one that closed before it did, so waits form no cycle.
    if (!client.hasHungUp() || (self != null && self.hasHungUp())) {
      return false;
    }
    client.awaitDeparture();
    return true;
  }

  private @Nullable RemoteClient ownerOf(String name) {
    bus.domain.lock.lock();
    try {
      ConnectedPeer owner =
          name.startsWith(":") ? bus.connections.get(Ids.of(name)) : bus.names.holder(name);
      return owner == null ? null : owner.client;
    } finally {
      bus.domain.lock.unlock();
    }
  }

  private List<RemoteClient> clients() {
    List<RemoteClient> clients = new ArrayList<>();
    bus.domain.lock.lock();
    try {
      for (ConnectedPeer peer : bus.connections.values()) {
        if (peer.client != null) {
          clients.add(peer.client);
        }
      }
    } finally {
      bus.domain.lock.unlock();
    }
    return clients;
  }
}
