package org.sdbus4j.internal.bus;

import java.lang.System.Logger.Level;
import java.lang.ref.Cleaner;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Log;
import org.sdbus4j.internal.support.Threads;

/**
 * The references to a bus. Dropping the last one flushes and disconnects, once.
 *
 * <p>Slots are counted apart from the application's own references, so that one {@code close()} too
 * many cannot take a slot's reference away.
 */
public final class Lifetime {
  // The JDK's own kind of thread: one that we made would hold this library's loader before JDK 24,
  // and so this field, and would never end.
  private static final Cleaner CLEANER = Cleaner.create();

  private final Core core;
  private final Connection connection;
  private final Cleaner.Cleanable cleanable;
  private int own = 1;
  private int slots;

  /** The bus while slots hold it: their callbacks keep it in use though no variable names it. */
  private @Nullable Object pinned;

  private volatile @Nullable Runnable whenOver;

  /** Starts with one reference, and closes the connection if the bus becomes unreachable. */
  public Lifetime(Object bus, Core core) {
    this.core = core;
    this.connection = core.connection();
    this.cleanable = CLEANER.register(bus, this::abandon);
    core.reportEndTo(this);
  }

  /**
   * Sets what runs once the bus is released or its connection has ended. It may run twice, and must
   * not hold the bus strongly.
   */
  public void whenOver(Runnable action) {
    whenOver = action;
  }

  public synchronized boolean tryRef() {
    if (core.isReleased()) {
      return false;
    }
    own++;
    return true;
  }

  /** Drops one of the application's references, and says whether it had one. */
  public boolean tryUnref() {
    synchronized (this) {
      if (own == 0) {
        return false;
      }
      own--;
      if (!becameUnused()) {
        return true;
      }
    }
    release();
    return true;
  }

  /** Lets a bus whose connection has ended be collected, though slots were left open. */
  void unpin() {
    synchronized (this) {
      pinned = null;
    }
    forget();
  }

  synchronized void refForSlot(Object bus) {
    core.requireAlive();
    slots++;
    pinned = bus;
  }

  void unrefForSlot() {
    synchronized (this) {
      pinned = --slots == 0 ? null : pinned;
      if (!becameUnused()) {
        return;
      }
    }
    release();
  }

  private boolean becameUnused() {
    if (own == 0 && slots == 0) {
      core.markReleased();
    }
    return core.isReleased();
  }

  private void release() {
    try {
      connection.close(true);
    } finally {
      forget();
    }
  }

  /** The cleaner holds the connection, whose callbacks may hold the bus and the application. */
  private void forget() {
    cleanable.clean();
    Runnable action = whenOver;
    if (action != null) {
      action.run();
    }
  }

  private void abandon() {
    if (!connection.isEnding()) {
      Log.log(
          Level.WARNING,
          connection.settings(),
          "it became unreachable without its last unref() or close(), and is closed now. Its address was "
              + core.address(),
          null);
      // Flushing can take long, and the cleaner's thread serves every bus.
      Threads.daemon("sdbus4j-close", () -> connection.close(true)).start();
    }
  }
}
