package org.sdbus4j.internal.connection;

import java.util.ArrayDeque;
import java.util.Queue;

/**
 * Bounds the calls that the library has pending by itself. A system bus allows a connection 128, so
 * hundreds of streams that start at once take turns, and leave room for the application's calls.
 */
public final class CallWindow {
  private static final int SIZE = 64;

  private final Connection connection;
  private final Queue<Runnable> waiting = new ArrayDeque<>(1);
  private int taken;

  public CallWindow(Connection connection) {
    this.connection = connection;
  }

  /** Takes a place now, or else returns false and runs the task as a callback once it has one. */
  public synchronized boolean enter(Runnable later) {
    if (taken < SIZE) {
      taken++;
      return true;
    }
    waiting.add(later);
    return false;
  }

  /** Gives a place up. */
  public void leave() {
    Runnable next;
    synchronized (this) {
      next = waiting.poll();
      if (next == null) {
        taken--;
        return;
      }
    }
    connection.execute(next);
  }
}
