package org.sdbus4j;

import org.sdbus4j.internal.bus.BusSlot;

/**
 * The registration of a match or an object on a bus. Close the slot to undo the registration.
 * Compare {@code sd_bus_slot}.
 *
 * <p>A slot has a reference to its bus, and so keeps the connection open. A <em>floating</em> slot
 * has no reference, and ends when its bus is closed.
 */
public sealed interface Slot extends AutoCloseable permits BusSlot {
  /** The bus. This does not add a reference. Compare {@code sd_bus_slot_get_bus}. */
  Bus bus();

  /**
   * Releases the slot's reference to the bus if true, or takes it again if false. Compare {@code
   * sd_bus_slot_set_floating}.
   *
   * @return this slot
   * @throws IllegalStateException if the slot is closed
   */
  Slot setFloating(boolean floating);

  /** Whether the slot is floating, and so does not keep its bus open. */
  boolean isFloating();

  /**
   * Removes the registration, without waiting for the bus. No callback of this slot starts
   * afterwards, but one may still be running on another thread. Closing again does nothing. Compare
   * {@code sd_bus_slot_unref}.
   */
  @Override
  void close();
}
