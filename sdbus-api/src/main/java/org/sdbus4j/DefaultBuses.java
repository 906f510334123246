package org.sdbus4j;

import java.util.EnumMap;
import java.util.Map;
import org.sdbus4j.internal.address.WellKnownBus;

/** Each thread's default buses. They become unreachable, and so are closed, when it ends. */
final class DefaultBuses {
  private static final ThreadLocal<Map<WellKnownBus, Bus>> BUSES =
      ThreadLocal.withInitial(() -> new EnumMap<>(WellKnownBus.class));

  private DefaultBuses() {}

  /** The thread's bus with one more reference, or a new one if that is closed or disconnected. */
  static Bus get(WellKnownBus kind) {
    Map<WellKnownBus, Bus> buses = BUSES.get();
    Bus bus = buses.get(kind);
    if (bus == null || !bus.isOpen() || !bus.tryRef()) {
      buses.remove(kind);
      String name = kind.label() + " of " + Thread.currentThread().getName();
      bus = Bus.builder().address(kind.address()).description(name).connect();
      buses.put(kind, bus);
    }
    return bus;
  }
}
