package org.sdbus4j;

import org.sdbus4j.internal.bus.BusSlot;

/**
 * A match or an object that is registered on a bus, until it is closed. Compare {@code
 * sd_bus_slot}.
 *
 * <p>A slot holds a reference to its bus, and so keeps the connection open. A floating slot holds
 * none, and ends with its bus.
 */
public sealed interface Slot extends AutoCloseable permits BusSlot {
  /** The bus, with no new reference. Compare {@code sd_bus_slot_get_bus}. */
  Bus bus();

  /**
   * Gives up the reference to the bus, or takes it again. Compare {@code sd_bus_slot_set_floating}.
   *
   * @return this slot
   * @throws IllegalStateException if the slot is closed
   */
  Slot setFloating(boolean floating);

  /** Whether the slot lives only as long as others keep its bus open. */
  boolean isFloating();

  /**
   * Removes the registration, without waiting for the bus. No callback of this slot starts
   * afterwards, though one on another thread may be under way. Closing again does nothing. Compare
   * {@code sd_bus_slot_unref}.
   */
  @Override
  void close();
}
