package org.sdbus4j.embedded.internal.model;

import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.device.Device;

/**
 * What a CANCEL_FD item names: a flag that wakes the thread in a blocking SEND. It needs no lock.
 */
final class SendCancellation implements Device.Cancellation {
  private final int number;
  private final Map<Integer, SendCancellation> table;
  private volatile boolean cancelled;
  private volatile @Nullable Thread waiter;

  SendCancellation(int number, Map<Integer, SendCancellation> table) {
    this.number = number;
    this.table = table;
  }

  boolean isCancelled() {
    return cancelled;
  }

  void wakes(@Nullable Thread thread) {
    waiter = thread;
  }

  @Override
  public int number() {
    return number;
  }

  @Override
  public void cancel() {
    if (table.containsKey(number)) {
      cancelled = true;
      LockSupport.unpark(waiter);
    }
  }

  @Override
  public void close() {
    table.remove(number, this);
  }
}
