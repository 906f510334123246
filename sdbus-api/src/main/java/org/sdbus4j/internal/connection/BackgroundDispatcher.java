package org.sdbus4j.internal.connection;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.Threads;

/**
 * One daemon thread that reads when no caller does, and runs the callbacks or hands them to an
 * executor.
 *
 * <p>Only this thread calls the executor, so even one that runs tasks in place runs them with no
 * lock held. The thread ends with the connection, and comes back for any task posted after that.
 */
final class BackgroundDispatcher extends Dispatcher {
  private static final long RETRY = 100_000_000;

  private final boolean ownThread;
  private @Nullable Executor executor;
  private volatile @Nullable Thread thread;
  private volatile boolean active;
  private volatile boolean handedOver;

  BackgroundDispatcher(Connection connection, DispatchQueue queue, @Nullable Executor executor) {
    super(connection, queue);
    this.executor = executor;
    this.ownThread = executor == null;
  }

  @Override
  void activate() {
    if (!active) {
      wake();
    }
  }

  @Override
  void wake() {
    if (thread == Thread.currentThread()) {
      return;
    }
    active = true;
    Link link = connection.linkOrNull();
    synchronized (this) {
      if (thread == null && (link != null || connection.isOver())) {
        Thread started = Threads.daemon("sdbus4j " + connection.settings().label(), this::loop);
        started.start();
        thread = started;
        return;
      }
    }
    if (link != null) {
      link.wakeWatcher();
    }
  }

  @Override
  void start() {
    if (!ownThread) {
      post(() -> {}); // Finds the executor's thread, which may wait for a future at any time.
    }
    resume();
  }

  @Override
  void resume() {
    if (active) {
      wake();
    }
  }

  @Override
  boolean isIndependentOfCaller() {
    // Any thread might be an executor's only one.
    return ownThread && !queue.isRunningHere();
  }

  @Override
  void runLeftovers() {}

  private void loop() {
    synchronized (this) {
      // The starter has now noted this thread.
      active = true;
    }
    boolean more = true;
    while (more) {
      try {
        more = step();
      } catch (Throwable e) {
        // Mostly a full heap. Without this thread, a service would keep its name and answer
        // nothing.
        survive(e);
      }
    }
  }

  private boolean step() {
    // An interrupt that a callback leaves behind would end every wait at once.
    Thread.interrupted();
    dispatch();
    Link link = connection.linkOrNull();
    if (link != null && !link.isEnding()) {

      link.idle(hasWork() ? 0 : connection.setAlarm());
      connection.expireCalls();
      return true;
    }
    if (link != null) {
      link.end(null); // Finishes an end that ran out of memory.
    }
    return !retire();
  }

  private void survive(Throwable failure) {
    try {
      Log.log(Level.ERROR, connection.settings(), "its thread failed, and goes on", failure);
    } catch (Throwable e) {
      // Even loading the log's class takes memory.
    }
    LockSupport.parkNanos(RETRY);
  }

  private boolean hasWork() {
    return !handedOver && queue.isRunnable();
  }

  private synchronized boolean retire() {
    if (hasWork()) {
      return false;
    }
    thread = null;
    return true;
  }

  private void dispatch() {
    if (executor == null) {
      queue.run(Integer.MAX_VALUE, true);
    } else if (hasWork()) {
      handedOver = true;
      try {
        executor.execute(this::runOnExecutor);
      } catch (RuntimeException e) {
        // The last callbacks, which report the end, run here: otherwise futures would hang.
        // Shutting the executor down right after closing the bus is no fault.
        if (!connection.isClosing()) {
          Log.log(Level.ERROR, connection.settings(), "its executor refused a callback", e);
        }
        executor = null;
        handedOver = false;
        connection.abort(new IOException("the bus's executor refused a callback: " + e, e));
      } catch (Error e) {
        handedOver = false; // The executor may start a thread the next time.
        throw e;
      }
    }
  }

  private void runOnExecutor() {
    try {
      queue.run(Integer.MAX_VALUE);
    } finally {
      handedOver = false;
      if (!queue.isEmpty()) {
        wake();
      }
    }
  }
}
