package org.sdbus4j.internal.bus;

import java.lang.ref.WeakReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.Slot;

/** A registration and, unless it floats, its reference to the bus. */
public final class BusSlot implements Slot {
  private final Lifetime lifetime;
  private final WeakReference<Bus> bus;
  private boolean holding;
  private boolean floating;
  private @Nullable Runnable removal;

  private BusSlot(Bus bus, Lifetime lifetime) {
    this.bus = new WeakReference<>(bus);
    this.lifetime = lifetime;
  }

  /** Takes a reference, and makes the registration, which returns what removes it. */
  public static Slot open(Bus bus, Lifetime lifetime, Supplier<Runnable> register) {
    BusSlot slot = new BusSlot(bus, lifetime);
    slot.hold();
    try {
      Runnable removal = register.get();
      synchronized (slot) {
        slot.removal = removal;
      }
    } catch (RuntimeException | Error e) {
      slot.letGo();
      throw e;
    }
    return slot;
  }

  @Override
  public Bus bus() {
    Bus current = bus.get();
    if (current == null) {
      throw new IllegalStateException("The slot's bus is gone");
    }
    return current;
  }

  @Override
  public Slot setFloating(boolean floating) {
    boolean release;
    synchronized (this) {
      if (removal == null) {
        throw new IllegalStateException("The slot is closed");
      }
      if (!floating) {
        hold();
      }
      // Both change in one step, or a racing call could leave a slot that neither floats nor holds.
      release = floating && holding;
      holding = !floating;
      this.floating = floating;
    }
    if (release) {
      lifetime.unrefForSlot();
    }
    return this;
  }

  @Override
  public synchronized boolean isFloating() {
    return floating;
  }

  @Override
  public void close() {
    Runnable action;
    synchronized (this) {
      action = removal;
      removal = null;
    }
    if (action != null) {
      try {
        action.run();
      } finally {
        letGo();
      }
    }
  }

  private synchronized void hold() {
    if (!holding) {
      lifetime.refForSlot(bus());
      holding = true;
    }
  }

  private void letGo() {
    synchronized (this) {
      if (!holding) {
        return;
      }
      holding = false;
    }
    lifetime.unrefForSlot();
  }
}
