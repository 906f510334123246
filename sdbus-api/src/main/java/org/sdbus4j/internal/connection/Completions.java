package org.sdbus4j.internal.connection;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.Threads;

/**
 * Sees to it that a call's future ends, whatever the thread that runs callbacks does.
 *
 * <p>A completion is a callback, and runs in its turn if it can. It runs out of turn if the
 * callbacks' thread waits and has started that call itself, if callbacks are stuck, or if its call
 * is long past its deadline. A thread that waits in {@link CallFuture} runs those completions
 * itself. For any other wait a spare thread does, and reads their replies too.
 */
final class Completions {
  /** What a call has for a turn if no thread that holds up callbacks has started it. */
  static final long NO_TURN = -1;

  /** After this many ticks past its deadline, a completion becomes the next callback. */
  private static final int LATE_TICKS = StallWatch.STUCK_TICKS / 2;

  /** How many batches are read in search of a reply before its call times out. */
  private static final int LAST_BATCHES = 256;

  private final Connection connection;
  private final Dispatcher dispatcher;
  private final DispatchQueue queue;
  private final StallWatch watch;

  /** Changes whenever a thread that serves here has to look again. */
  private final AtomicInteger news = new AtomicInteger();

  /** The threads that serve here. Those that wait in a future count in the second too. */
  private final AtomicInteger servers = new AtomicInteger();

  private final AtomicInteger joiners = new AtomicInteger();

  /** Written by the watchdog alone. A spare thread that is not this one ends. */
  private volatile @Nullable Spare spare;

  Completions(Connection connection, Dispatcher dispatcher, StallWatch watch) {
    this.connection = connection;
    this.dispatcher = dispatcher;
    this.queue = dispatcher.queue;
    this.watch = watch;
  }

  /** The turn to note in a call that this thread starts now. */
  long turnOfThisThread() {
    Spare current = spare;
    boolean holdsUp =
        queue.isServedHere() || (current != null && current.thread == Thread.currentThread());
    return holdsUp ? queue.turn() : NO_TURN;
  }

  /** A future may have become unattended, which no callback would show. */
  void watchIfUnattended() {
    if (connection.settings().manual() && areUnattended()) {
      watch.start();
    }
  }

  /** A call with a future has ended, and its completion is in the queue. */
  void ended() {
    if (servers.get() > 0) {
      wakeServers();
    }
  }

  /** Whether futures are open, and no thread of a manual loop waits for their replies. */
  boolean areUnattended() {
    return !dispatcher.isWaitingForWork()
        && (connection.calls().hasFutures() || queue.hasCompletions());
  }

  /**
   * If this is the thread that runs callbacks, runs completions out of turn until the future is
   * done, the deadline passes or the thread is interrupted.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // Waking cannot fail.
  void join(CompletableFuture<?> future, @Nullable PendingCall source, long deadline) {
    if (!queue.isServedHere() || !connection.isStarted()) {
      return;
    }
    Calls calls = connection.calls();
    if (source != null) {
      calls.markAwaited(source);
    }
    future.whenComplete((value, error) -> wakeServers());
    Predicate<PendingCall> due =
        call -> call == source || call.startTurn() == queue.turn() || isDue(call);
    Thread self = Thread.currentThread();
    servers.incrementAndGet();
    calls.enterWait();
    try {
      while (!future.isDone() && !self.isInterrupted() && Deadline.remaining(deadline) > 0) {
        int seen = news.get();
        if (!completeAsCallback(due)) {
          joiners.incrementAndGet();
          try {
            await(() -> news.get() != seen || future.isDone(), Deadline.remaining(deadline));
          } finally {
            joiners.decrementAndGet();
          }
        }
      }
    } finally {
      calls.leaveWait();
      servers.decrementAndGet();
    }
  }

  /**
   * Waits for a future that only a callback can complete. If this is the thread that runs them, and
   * no other does so for a while, it runs them here.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // Waking cannot fail.
  void awaitEvent(CompletableFuture<?> future, long deadline) {
    if (!queue.isServedHere() || !connection.isStarted()) {
      return;
    }
    future.whenComplete((value, error) -> wakeServers());
    Thread self = Thread.currentThread();
    long turn = queue.turn();
    long takeOver = Deadline.after(StallWatch.STUCK_TICKS * Watchdog.TICK);
    while (!future.isDone()
        && turn == queue.turn()
        && queue.isServedHere()
        && !self.isInterrupted()
        && Deadline.remaining(deadline) > 0) {
      if (Deadline.remaining(takeOver) <= 0 && queue.run(1)) {
        turn = queue.turn();
      } else {
        await(future::isDone, Math.min(Watchdog.TICK, Deadline.remaining(deadline)));
      }
    }
    dispatcher.runElsewhere();
  }

  /** The watchdog's step: starts, replaces or ends the spare thread. */
  void tick() {
    boolean wanted = false;
    boolean late = false;
    List<PendingCall> queued = queue.completions();
    for (PendingCall call : queued) {
      late |= call.countLateTick() == LATE_TICKS;
      wanted |= isDue(call);
    }
    if (late) {
      queue.moveToFront(call -> call.lateTicks() >= LATE_TICKS);
    }
    Calls calls = connection.calls();
    if (calls.hasFutures() || spare != null) {
      wanted |=
          watch.isStuck() || watch.isWaitingForResult() || calls.hasLateCall(2 * Watchdog.TICK);
    }
    Spare current = spare;
    if (wanted && joiners.get() == 0 && (current == null || current.isStuck())) {
      Spare next = new Spare();
      spare = next;
      try {
        next.thread.start();
      } catch (OutOfMemoryError e) {
        spare = null;
      }
    } else if (!wanted && current != null) {
      spare = null;
    }
    if (wanted || current != null) {
      wakeServers();
    }
  }

  /** Whether the thread that runs callbacks waits in {@link #join}. */
  boolean isJoined() {
    return joiners.get() > 0;
  }

  /** Whether the watchdog must go on, to end the spare thread. */
  boolean hasSpareThread() {
    return spare != null;
  }

  private boolean isDue(PendingCall call) {
    return watch.isStuck()
        || call.lateTicks() >= StallWatch.STUCK_TICKS
        || (watch.isWaitingForResult() && call.startTurn() == queue.turn());
  }

  /** Runs one completion, unless another thread is in a callback and so will come to it. */
  private boolean completeAsCallback(Predicate<PendingCall> due) {
    if (queue.isRunningHere()) {
      return complete(queue.takeCompletion(due));
    }
    if (queue.completions().stream().noneMatch(due) || !queue.claim()) {
      return false;
    }
    try {
      return complete(queue.takeCompletion(due));
    } finally {
      queue.release();
      dispatcher.runElsewhere();
    }
  }

  private boolean complete(@Nullable PendingCall call) {
    if (call != null) {
      queue.execute(call);
    }
    return call != null;
  }

  /** Reads until the condition holds, for a short time at most, and times calls out. */
  private void await(BooleanSupplier over, long most) {
    Link link = connection.link();
    Calls calls = connection.calls();
    long sleep = Math.min(Math.min(most, 4 * Watchdog.TICK), calls.untilFirstDeadline());
    if (link.isEnded()) {
      LockSupport.parkNanos(this, Math.min(sleep, 1_000_000));
      return;
    }
    link.waitUntil(over, Deadline.after(sleep));
    int batches = 0;
    while (calls.hasLateCall(0) && batches < LAST_BATCHES && link.poll()) {
      batches++;
    }
    calls.expire();
  }

  private void wakeServers() {
    news.incrementAndGet();
    connection.link().wakeAll();
  }

  /** A thread that completes futures while the one that runs callbacks cannot. */
  private final class Spare {
    final Thread thread =
        Threads.daemon("sdbus4j-futures " + connection.settings().label(), this::serve);

    /** The call whose future's stages are running. */
    private volatile @Nullable PendingCall running;

    private @Nullable PendingCall seen;
    private int stillTicks;

    /** Whether a stage, which is user code, holds this thread up in turn. Asked once a tick. */
    boolean isStuck() {
      PendingCall now = running;
      stillTicks = now != null && now == seen ? stillTicks + 1 : 0;
      seen = now;
      return !thread.isAlive()
          || stillTicks >= StallWatch.STUCK_TICKS
          || (stillTicks > 0 && StallWatch.waitsForResult(thread));
    }

    private void serve() {
      Thread usual = queue.callbackThread();
      thread.setContextClassLoader(usual == null ? null : usual.getContextClassLoader());
      servers.incrementAndGet();
      try {
        while (spare == this) {
          Thread.interrupted();
          int known = news.get();
          running = queue.takeCompletion(call -> joiners.get() == 0 && isDue(call));
          if (!complete(running)) {
            await(() -> news.get() != known, Deadline.NEVER);
          }
        }
      } finally {
        servers.decrementAndGet();
      }
    }
  }
}
