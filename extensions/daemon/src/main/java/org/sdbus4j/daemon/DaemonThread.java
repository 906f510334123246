package org.sdbus4j.daemon;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import reactor.core.Disposable;

/**
 * Serves one connection after another, on a thread of its own.
 *
 * <p>The thread that called {@code run()} only watches. So a stop ends in time even if the set-up
 * or the bus hangs, and an interrupt of that thread costs no call.
 */
final class DaemonThread {
  private static final long FLUSH_TIME = 2_000_000_000L;

  private final DaemonSettings settings;
  private final DaemonState state;
  private volatile boolean done;

  /** Null while the thread waits for a connection. Guarded by this object's lock. */
  private @Nullable Bus current;

  /** Whether the watching thread was interrupted. */
  private boolean interrupted;

  DaemonThread(DaemonSettings settings, DaemonState state) {
    this.settings = settings;
    this.state = state;
  }

  void runToEnd() {
    if (state.isStopping() || Thread.currentThread().isInterrupted()) {
      return;
    }
    Thread thread = new Thread(this::work, "sdbus4j-daemon");
    thread.setDaemon(true);
    thread.start();

    watch(() -> done || state.isStopping(), DaemonState.FOREVER);
    synchronized (this) {
      if (current == null) {
        thread.interrupt();
      }
    }
    boolean ended = watch(() -> done, state.timeLeft() + FLUSH_TIME);
    Throwable thrown = state.failure();
    if (!ended) {
      DaemonLog.warn("The daemon stops by force: its set-up, a callback or the bus hangs");
      disconnect();
      thread.interrupt();
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
    if (thrown != null) {
      rethrow(thrown);
    }
  }

  private boolean watch(BooleanSupplier condition, long nanos) {
    long end = System.nanoTime() + nanos;
    while (true) {
      try {
        return state.await(condition, end - System.nanoTime());
      } catch (InterruptedException e) {
        interrupted = true;
        state.stop();
      }
    }
  }

  private void disconnect() {
    Bus bus;
    synchronized (this) {
      bus = current;
    }
    try {
      if (bus != null) {
        bus.disconnect();
      }
    } catch (IllegalStateException closedMeanwhile) {
      // That is what was wanted.
    }
  }

  private static void rethrow(Throwable thrown) {
    if (thrown instanceof RuntimeException unchecked) {
      throw unchecked;
    }
    if (thrown instanceof Error error) {
      throw error;
    }
    throw new BusException(ErrorNames.FAILED, "The daemon's set-up failed: " + thrown, thrown);
  }

  private void work() {
    try {
      if (settings.reconnect()) {
        serveEachConnection();
      } else {
        serveOneConnection();
      }
    } catch (Throwable e) {
      state.fail(e);
    } finally {
      done = true;
      state.wake();
    }
  }

  private void serveOneConnection() throws Throwable {
    try (Bus bus = settings.bus().build()) {
      refuseManualDispatch(bus);
      try {
        bus.start();
      } catch (BusException e) {
        if (state.isStopping()) {
          return;
        }
        throw e;
      }
      BusException loss = serve(bus.ref());
      if (loss != null) {
        throw loss;
      }
    }
  }

  private void serveEachConnection() throws Throwable {
    // Each is a bus with a reference of ours, or the stream's failure.
    BlockingQueue<Object> arrivals = new LinkedBlockingQueue<>();
    Disposable connections =
        settings.bus().connections().subscribe(bus -> arrivals.add(bus.ref()), arrivals::add);
    try {
      while (!state.isStopping()) {
        Object next;
        try {
          next = arrivals.take();
        } catch (InterruptedException stopped) {
          return;
        }
        if (next instanceof Throwable error) {
          throw error;
        }
        BusException loss = serve((Bus) next);
        if (loss == null) {
          return;
        }
        DaemonLog.warn(loss.getMessage() + ". The daemon waits for the bus to come back");
      }
    } finally {
      connections.dispose();
      for (Object unserved : arrivals) {
        if (unserved instanceof Bus bus) {
          bus.closeUnref();
        }
      }
    }
  }

  /** Takes over one reference, and returns why the bus was lost, or null if the daemon is done. */
  private @Nullable BusException serve(Bus bus) throws InterruptedException {
    synchronized (this) {
      current = bus;
      // From here on a stop sends no interrupt, and the session sees one that came before.
      Thread.interrupted();
    }
    try {
      return new DaemonSession(bus, settings, state).serve();
    } finally {
      synchronized (this) {
        current = null;
      }
    }
  }

  private static void refuseManualDispatch(Bus unstarted) {
    try {
      unstarted.process();
    } catch (IllegalStateException dispatchesItself) {
      return;
    } catch (BusException notConnected) {
      // Only a manual bus gets as far as looking for its connection.
    }
    throw new BusException(
        Errno.EINVAL,
        "A daemon cannot use manualDispatch(), since nobody could call process(); name an executor()");
  }
}
