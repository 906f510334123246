package org.sdbus4j.examples;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.track.Track;

/** Hands out leases, and frees those of a client that exits or is killed. */
public final class LeaseDaemon implements Leases {
  private static final List<Integer> PORTS = List.of(8001, 8002);

  // Methods and the handlers of tracks are all callbacks of one bus, so this needs no lock.
  private final Map<Integer, Track> holders = new HashMap<>();
  private final Bus bus;

  private LeaseDaemon(Bus bus) {
    this.bus = bus;
  }

  @Override
  public int acquire() {
    int port =
        PORTS.stream()
            .filter(each -> !holders.containsKey(each))
            .findFirst()
            .orElseThrow(() -> new NoneFree("All ports are leased; try again later"));
    try (Track holder = Track.create(bus, emptied -> free(port, emptied))) {
      holder.addSender(IncomingCall.current().message()); // Throws if the caller has left.
      holders.put(port, holder.ref());
    }
    return port;
  }

  @Override
  public void release(int port) {
    Track holder = holders.get(port);
    if (holder == null || !holder.removeSender(IncomingCall.current().message())) {
      throw new BusException(ErrorNames.ACCESS_DENIED, "You hold no lease on port " + port);
    }
  }

  private void free(int port, Track holder) {
    holders.remove(port);
    holder.close();
    System.out.println("Freed " + port);
  }

  public static void main(String[] args) {
    try (Bus bus = Bus.defaultUser()) {
      bus.export("/org/example/Leases", Leases.class, new LeaseDaemon(bus));
      bus.requestName("org.example.Leases");
      bus.whenClosed().join(); // Throws if the bus is lost, so the exit status is 1.
    }
  }
}
