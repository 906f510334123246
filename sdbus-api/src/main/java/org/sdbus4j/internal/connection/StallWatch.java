package org.sdbus4j.internal.connection;

import java.lang.System.Logger.Level;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.Threads;

/**
 * Notices when one connection's callbacks stand still or fall behind, and sets off what that calls
 * for. Only the {@link Watchdog} calls {@link #tick}, and owns the fields that are not volatile.
 */
final class StallWatch {
  /** Half a second. Callbacks that stand still for this long are stuck. */
  static final int STUCK_TICKS = 20;

  private static final int LOG_TICKS = 120;

  private final Connection connection;
  private final DispatchQueue queue;
  private final AtomicBoolean watched = new AtomicBoolean();

  /** The turn of the queue in which callbacks are stuck. */
  private volatile long stuckTurn = Completions.NO_TURN;

  /** The turn of the queue in which the callbacks' thread has been seen to wait for a result. */
  private volatile long waitingTurn = Completions.NO_TURN;

  private volatile boolean repliesOverdue;
  private long seenTurn = Completions.NO_TURN;
  private int stillTicks;
  private int seenEmptied;
  private int ticksBehind;
  private boolean hadBacklog;

  StallWatch(Connection connection, DispatchQueue queue) {
    this.connection = connection;
    this.queue = queue;
  }

  /** Starts the ticks. Whoever makes the connection busy calls this afterwards. */
  void start() {
    if (!watched.get() && watched.compareAndSet(false, true)) {
      try {
        Watchdog.add(this);
      } catch (OutOfMemoryError e) {
        watched.set(false); // The next callback tries again.
      }
    }
  }

  boolean isStuck() {
    return stuckTurn == queue.turn();
  }

  boolean isWaitingForResult() {
    return waitingTurn == queue.turn() && waitsForResult(queue.callbackThread());
  }

  /** Whether somebody has waited so long for a reply that reading must not pause. */
  boolean areRepliesOverdue() {
    return repliesOverdue;
  }

  /** Whether a thread is parked on a future, or on a latch as in Reactor's {@code block()}. */
  static boolean waitsForResult(@Nullable Thread thread) {
    Object blocker = thread == null ? null : LockSupport.getBlocker(thread);
    Class<?> host = blocker == null ? null : blocker.getClass().getNestHost();
    return blocker instanceof Future<?> || host == CountDownLatch.class;
  }

  /** Looks once, and says whether to go on. */
  boolean tick() {
    long turn = queue.turn();
    boolean moved = turn != seenTurn;
    boolean busy = isBusy();
    seenTurn = turn;
    stillTicks = moved || !busy ? 0 : stillTicks + 1;
    findStall(turn);
    Link link = connection.linkOrNull();
    if (link != null) {
      findBacklog(link, moved || busy);
      connection.completions().tick();
    }
    if (moved
        || busy
        || ticksBehind > 0
        || repliesOverdue
        || connection.completions().hasSpareThread()) {
      return true;
    }
    watched.set(false);
    // Work that came just now has found the watch still on.
    return isBusy() && watched.compareAndSet(false, true);
  }

  private boolean isBusy() {
    Completions completions = connection.completions();
    if (queue.isRunning()) {
      return true;
    } else if (connection.isOver()) {
      return completions
          .areOpen(); // An executor that was shut down leaves the rest queued for ever.
    }
    return connection.settings().manual()
        ? completions.areUnattended() || queue.isFull()
        : !queue.isEmpty();
  }

  private void findStall(long turn) {
    Thread thread = queue.callbackThread();
    boolean running = queue.isRunning();
    boolean waits = stillTicks > 0 && waitsForResult(thread);
    waitingTurn = waits || (stillTicks > 0 && waitingTurn == turn) ? turn : Completions.NO_TURN;
    // A manual loop may take its time between two turns, unless it waits for a result there.
    boolean stuck =
        stillTicks >= STUCK_TICKS
            && (running
                || waits
                || connection.completions().isJoined()
                || !connection.settings().manual());
    stuckTurn = stuck ? turn : Completions.NO_TURN;
    if (stillTicks == LOG_TICKS && thread != null && (running || stuck)) {
      report(thread, running);
    }
  }

  private void findBacklog(Link link, boolean active) {
    int emptied = queue.timesEmptied();
    boolean backlog = active && !queue.isEmpty();
    boolean neverRanDry = backlog && hadBacklog && emptied == seenEmptied;
    hadBacklog = backlog;
    seenEmptied = emptied;
    boolean lags = active && !link.isEnding() && link.lag() >= 2 * InputLag.CHECK_AFTER;
    // A direct peer holds up nobody but itself.
    boolean behind =
        (neverRanDry || lags || (backlog && ticksBehind > 0))
            && link.transport().uniqueName() != null;
    ticksBehind = behind ? Math.min(ticksBehind + 1, Integer.MAX_VALUE - 1) : 0;
    queue.setTicksBehind(ticksBehind);
    // Or other callers would wait in the bus, behind one that floods.
    link.readInBackground(queue.isOverloaded());

    boolean overdue =
        queue.isFull() && !link.isEnding() && connection.calls().isReplyOverdue(isStuck());
    if (overdue != repliesOverdue) {
      repliesOverdue = overdue;
      link.resumeReading();
    }
  }

  /** Logs on a thread of its own, since a handler may need the very lock that is held. */
  private void report(Thread thread, boolean inCallback) {
    Throwable where = new Throwable("The stack of thread '" + thread.getName() + "'");
    where.setStackTrace(thread.getStackTrace());
    String event =
        (inCallback ? "a callback" : "the thread that runs callbacks")
            + " has held up all other callbacks for "
            + Deadline.describe(LOG_TICKS * Watchdog.TICK)
            + ". Move slow work to another thread, and do not block on a Flux of the same bus";
    Threads.daemon("sdbus4j-log", () -> Log.log(Level.WARNING, connection.settings(), event, where))
        .start();
  }
}
