package org.sdbus4j.internal.bus;

import java.lang.System.Logger.Level;
import java.lang.ref.Cleaner;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Log;
import org.sdbus4j.internal.connection.Threads;

/**
 * The references to a bus. Dropping the last one flushes and disconnects, once.
 *
 * <p>Slots are counted apart from the application's own references, so that one {@code close()} too
 * many cannot take a slot's reference away.
 */
public final class Lifetime {
  private static final Cleaner CLEANER =
      Cleaner.create(body -> Threads.daemon("sdbus4j-cleaner", body));

  private final Connection connection;
  private final Cleaner.Cleanable cleanable;
  private int own = 1;
  private int slots;
  private volatile boolean released;

  /** The bus while slots hold it: their callbacks keep it in use though no variable names it. */
  private @Nullable Object pinned;

  /** Starts with one reference, and closes the connection if the bus becomes unreachable. */
  public Lifetime(Object bus, Connection connection) {
    this.connection = connection;
    this.cleanable = CLEANER.register(bus, this::abandon);
  }

  public void requireAlive() {
    if (released) {
      throw new IllegalStateException(
          "Bus '" + connection.settings().label() + "' was used after its last unref() or close()");
    }
  }

  public synchronized boolean tryRef() {
    if (!released) {
      own++;
    }
    return !released;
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

  synchronized void refForSlot(Object bus) {
    requireAlive();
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
    released = own == 0 && slots == 0;
    return released;
  }

  private void release() {
    try {
      connection.close(true);
    } finally {
      cleanable.clean();
    }
  }

  private void abandon() {
    if (!connection.isEnding()) {
      Log.log(
          Level.WARNING,
          connection.settings(),
          "it became unreachable without its last unref() or close(), and is closed now",
          null);
      // Flushing can take long, and the cleaner's thread serves every bus.
      Threads.daemon("sdbus4j-close", () -> connection.close(true)).start();
    }
  }
}
