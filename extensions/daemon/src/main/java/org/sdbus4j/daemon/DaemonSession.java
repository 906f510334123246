package org.sdbus4j.daemon;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Slot;

/** A daemon's life on one connection, from the set-up to the last callback. */
final class DaemonSession {
  /** How often a stop looks whether the unfinished calls have ended. */
  private static final long POLL_TIME = 5_000_000L;

  private final Bus bus;
  private final DaemonSettings settings;
  private final DaemonState state;
  private final DaemonNames names;
  private final Executor callbacks;
  private final CompletableFuture<@Nullable Void> closed;

  /** Takes over one reference to the bus. */
  DaemonSession(Bus bus, DaemonSettings settings, DaemonState state) {
    this.bus = bus;
    this.settings = settings;
    this.state = state;
    this.names = new DaemonNames(bus, settings.names());
    this.callbacks = bus.callbackExecutor();
    this.closed = state.watch(bus.whenClosed());
  }

  /** Returns why the bus was lost, or null if the daemon is done. The bus is closed by then. */
  @Nullable BusException serve() throws InterruptedException {
    try {
      serveUntilEnd();
    } catch (Exception e) {
      // Once the connection is gone, that is the cause, whatever failed because of it.
      if (bus.isOpen()) {
        state.fail(e);
      }
    } catch (Error e) {
      state.fail(e);
    }
    close();
    return state.isStopping() ? null : loss();
  }

  private void serveUntilEnd() throws Exception {
    start();
    while (!isEnding()) {
      names.check();
      long left = settings.idleTime() - DaemonState.nanos(bus.idleTime());
      if (left > 0) {
        state.await(() -> isEnding() || names.isInDoubt(), left);
      } else if (leaveIfIdle()) {
        return;
      }
    }
  }

  private void start() throws Exception {
    // The hold keeps a slow set-up from using up the idle time.
    try (Slot starting = bus.keepBusy()) {
      for (Daemon.SetUp step : settings.steps()) {
        if (!isEnding()) {
          step.run(bus);
        }
      }
      if (!isEnding()) {
        names.take(state::wake);
      }
    }
  }

  private boolean isEnding() {
    return state.isStopping() || closed.isDone();
  }

  private boolean leaveIfIdle() throws InterruptedException {
    // Calls in the read queue do not count as work until they run.
    awaitQueuedCallbacks();
    if (DaemonState.nanos(bus.idleTime()) < settings.idleTime()) {
      return false;
    }
    // Release first: until the bus has done that, it sends calls here and starts no other process.
    names.release();
    awaitQueuedCallbacks();
    if (isEnding() || !bus.idleTime().isZero()) {
      return true;
    }
    names.takeBack();
    return false;
  }

  private void close() throws InterruptedException {
    try (bus) {
      if (bus.isOpen()) {
        state.stop();
        bus.ref();
        try {
          answerLastCalls();
        } finally {
          bus.flushCloseUnref(); // Open slots would keep it connected after close().
        }
      }
      // What the set-up closes at the end of its bus is closed before it runs again.
      if (state.awaitWithinStopTimeout(closed::isDone)) {
        awaitQueuedCallbacks();
      }
    }
  }

  private void answerLastCalls() throws InterruptedException {
    try {
      names.release();
    } catch (BusException e) {
      DaemonLog.warn("The daemon could not release its names: " + e.getMessage());
    }
    if (!awaitQueuedCallbacks() || !awaitUnfinishedCalls()) {
      DaemonLog.warn("The daemon stops with calls unanswered: its stopTimeout is over");
    }
  }

  private boolean awaitUnfinishedCalls() throws InterruptedException {
    while (!closed.isDone() && bus.isServing()) {
      if (state.timeLeft() <= 0) {
        return false;
      }
      state.await(closed::isDone, POLL_TIME);
    }
    return true;
  }

  private boolean awaitQueuedCallbacks() throws InterruptedException {
    CompletableFuture<?> passed = state.watch(CompletableFuture.runAsync(() -> {}, callbacks));
    return state.awaitWithinStopTimeout(passed::isDone);
  }

  private @Nullable BusException loss() {
    try {
      closed.getNow(null);
      return null;
    } catch (CompletionException e) {
      if (e.getCause() instanceof BusException cause) {
        return cause;
      }
      throw e;
    }
  }
}
