package org.sdbus4j.kdbus.internal.device;

import org.jspecify.annotations.Nullable;

/**
 * What a bus in this process does for one connection beyond the kernel's commands, so that it can
 * stand in for a daemon. Any thread may call it.
 */
public interface BusHost {
  /** The type of the item in which monitors get a copy. The kernel has no such type. */
  int COPY_ITEM = 0x10000;

  /**
   * Returns once no client that has closed its socket still owns the name.
   *
   * @param name a unique or well-known name, or null for all names and their queues
   */
  void awaitDepartures(@Nullable String name);

  /** Whether the bus has a monitor. */
  boolean isMonitored();

  /** Queues a notification with these bytes for each monitor, in order with all other messages. */
  void showMonitors(byte[] copy);
}
