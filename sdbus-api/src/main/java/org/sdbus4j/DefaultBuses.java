package org.sdbus4j;

import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.address.WellKnownBus;

/**
 * Each thread's default buses. They become unreachable, and so are closed, when it ends.
 *
 * <p>A container's thread outlives its applications. So a bus leaves its thread's table when it is
 * closed, and an empty table is made of the JDK's classes alone.
 */
final class DefaultBuses {
  private static final ThreadLocal<AtomicReferenceArray<@Nullable Bus>> BUSES =
      ThreadLocal.withInitial(() -> new AtomicReferenceArray<>(WellKnownBus.values().length));

  private DefaultBuses() {}

  /** The thread's bus with one more reference, or a new one if that is closed or disconnected. */
  @SuppressWarnings("EnumOrdinal") // An EnumMap would refer to the enum's class.
  static Bus get(WellKnownBus kind) {
    AtomicReferenceArray<@Nullable Bus> buses = BUSES.get();
    int index = kind.ordinal();
    Bus bus = buses.get(index);
    if (bus == null || !bus.isOpen() || !bus.tryRef()) {
      buses.set(index, null);
      String name = kind.label() + " of " + Thread.currentThread().getName();
      bus = Bus.builder().address(kind.address()).description(name).connect();
      bus.whenOver(removal(new WeakReference<>(buses), index, new WeakReference<>(bus)));
      buses.set(index, bus);
    }
    return bus;
  }

  private static Runnable removal(
      WeakReference<AtomicReferenceArray<@Nullable Bus>> table, int index, WeakReference<Bus> bus) {
    return () -> {
      AtomicReferenceArray<@Nullable Bus> buses = table.get();
      if (buses != null) {
        buses.compareAndSet(index, bus.get(), null);
      }
    };
  }
}
