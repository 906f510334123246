package org.sdbus4j.internal.connection;

import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.message.BusMessage;

/**
 * The messages and tasks that wait for dispatch, in wire order.
 *
 * <p>They run one at a time, with no lock held, on whichever thread calls {@link #run}. The limit
 * never drops anything: it tells the reader to pause.
 */
final class DispatchQueue {
  private final Consumer<BusMessage> deliver;
  private final Runnable onRoom;
  private final Settings settings;
  private final ArrayDeque<Object> entries = new ArrayDeque<>();
  private long weight;
  private volatile boolean full;
  private volatile @Nullable Thread runner;
  private volatile @Nullable Thread lastRunner;

  /** A task that keeps a reply alive, and so counts against the limit. */
  private record Weighted(Runnable task, int weight) {}

  DispatchQueue(Settings settings, Consumer<BusMessage> deliver, Runnable onRoom) {
    this.settings = settings;
    this.deliver = deliver;
    this.onRoom = onRoom;
  }

  boolean isFull() {
    return full;
  }

  boolean isRunningHere() {
    return runner == Thread.currentThread();
  }

  /** Whether this thread is the one to run callbacks, as far as the past can tell. */
  boolean isServedHere() {
    return lastRunner == Thread.currentThread() || isRunningHere();
  }

  /** Notes that this thread is going to run callbacks. */
  void serveHere() {
    lastRunner = Thread.currentThread();
  }

  /** Runs a task as a callback but ahead of the queue, unless another thread is in a callback. */
  void runAhead(Runnable task) {
    synchronized (this) {
      if (runner != null) {
        return;
      }
      runner = Thread.currentThread();
    }
    try {
      task.run();
    } finally {
      runner = null;
    }
  }

  synchronized boolean isEmpty() {
    return entries.isEmpty();
  }

  /** Whether {@link #run} would do something. */
  synchronized boolean isRunnable() {
    return !entries.isEmpty() && runner == null;
  }

  /** Adds a message, and says whether it is now the only entry. */
  boolean add(BusMessage message) {
    return add(message, message.weight());
  }

  /** Adds a task, and says whether it is now the only entry. */
  boolean add(Runnable task, int taskWeight) {
    Object entry = new Weighted(task, taskWeight);
    return add(entry, taskWeight);
  }

  private synchronized boolean add(Object entry, int entryWeight) {
    entries.add(entry);
    weight += entryWeight;
    if (weight >= settings.readQueueLimit()) {
      full = true;
    }
    return entries.size() == 1;
  }

  /**
   * Runs at most that many entries, and none that are added meanwhile, so that a flood cannot
   * starve timeouts or an executor's other work. Does nothing if another thread is at it.
   */
  boolean run(int most) {
    return run(most, false);
  }

  /**
   * The same. On the library's own thread, an interrupt that one callback leaves behind is cleared,
   * since it would fail the calls of the next.
   */
  boolean run(int most, boolean ownThread) {
    int count;
    synchronized (this) {
      if (!isRunnable()) {
        return false;
      }
      runner = Thread.currentThread();
      lastRunner = runner;
      count = Math.min(most, entries.size());
    }
    try {
      for (int i = 0; i < count; i++) {
        runNext();
        if (ownThread) {
          Thread.interrupted();
        }
      }
    } finally {
      runner = null;
    }
    return true;
  }

  private void runNext() {
    Object entry;
    boolean gainedRoom;
    synchronized (this) {
      entry = entries.remove();
      weight -= entry instanceof BusMessage message ? message.weight() : ((Weighted) entry).weight;
      gainedRoom = full && weight < settings.readQueueLimit();
      if (gainedRoom) {
        full = false;
      }
    }
    if (gainedRoom) {
      onRoom.run();
    }
    try {
      if (entry instanceof BusMessage message) {
        deliver.accept(message);
      } else {
        ((Weighted) entry).task.run();
      }
    } catch (Throwable e) {
      Log.log(Level.ERROR, settings, "a callback threw", e);
    }
  }
}
