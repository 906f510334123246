package org.sdbus4j.internal.connection;

import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.Threads;

/**
 * Sees to it that a call's future ends, whatever the thread that runs callbacks does.
 *
 * <p>A completion is a callback, and runs in its turn if it can. A spare thread runs it out of
 * turn, and reads its reply, if the callbacks' thread waits for a result and has started that call
 * itself, if callbacks are stuck, or if the call is long past its deadline.
 *
 * <p>A thread that joins a call completes that one call and no other. Another's stages could wait
 * for the very frame that they run above.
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

  /** Changes whenever the spare thread has to look again. */
  private final AtomicInteger news = new AtomicInteger();

  /** How many threads wait in {@link #join}. */
  private final AtomicInteger joiners = new AtomicInteger();

  /** The spare thread, and those before it that a stage still holds. */
  private final Set<Thread> spareThreads = ConcurrentHashMap.newKeySet(0);

  /** Written by the watchdog alone. A spare that is not this one ends. */
  private volatile @Nullable Spare spare;

  Completions(Connection connection, Dispatcher dispatcher, StallWatch watch) {
    this.connection = connection;
    this.dispatcher = dispatcher;
    this.queue = dispatcher.queue;
    this.watch = watch;
  }

  /** The turn to note in a call that this thread starts now. */
  long turnOfThisThread() {
    return queue.isServedHere() || isSpareThread() ? queue.turn() : NO_TURN;
  }

  /** A future may have become unattended, which no callback would show. */
  void watchIfUnattended() {
    if (connection.settings().manual() && areUnattended()) {
      watch.start();
    }
  }

  /** Whether futures are open, and no thread of a manual loop waits for their replies. */
  boolean areUnattended() {
    return !dispatcher.isWaitingForWork() && areOpen();
  }

  boolean areOpen() {
    return connection.calls().hasFutures() || queue.hasCompletions();
  }

  /** Whether the watchdog must go on, to end the spare thread. */
  boolean hasSpareThread() {
    return spare != null;
  }

  boolean isJoined() {
    return joiners.get() > 0;
  }

  /** A call has ended, and its callback is in the queue. */
  void ended() {
    if (spare != null) {
      wakeSpare();
    }
  }

  /**
   * If this thread holds up callbacks, waits for a call and runs its completion. It gives up when
   * the awaited future is done, at the deadline, and at an interrupt.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // Waking cannot fail.
  void join(PendingCall call, CompletableFuture<?> awaited, long deadline) {
    boolean onSpare = isSpareThread();
    if (!onSpare && !queue.isServedHere()) {
      return;
    }
    Thread self = Thread.currentThread();
    awaited.whenComplete((value, error) -> connection.link().wake(self));
    call.setJoined(true);
    joiners.incrementAndGet();
    try {
      connection.calls().await(call, awaited::isDone, deadline);
    } finally {
      joiners.decrementAndGet();
      call.setJoined(call.isDone());
    }
    try {
      if (call.isDone() && (onSpare || queue.isRunningHere())) {
        complete(call);
      } else if (call.isDone() && queue.claim()) {
        try {
          complete(call);
        } finally {
          queue.release();
          dispatcher.runElsewhere();
        }
      }
    } finally {
      call.setJoined(false);
    }
  }

  /**
   * Waits for what only a callback can bring about. If this is the thread that runs them, and no
   * other does so for a while, it runs them here.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // Waking cannot fail.
  void awaitEvent(BooleanSupplier over, CompletableFuture<?> event, long deadline) {
    if (!queue.isServedHere() || !connection.isStarted()) {
      return;
    }
    Thread self = Thread.currentThread();
    event.whenComplete((value, error) -> connection.link().wake(self));
    long turn = queue.turn();
    long takeOver = Deadline.after(StallWatch.STUCK_TICKS * Watchdog.TICK);
    while (!over.getAsBoolean()
        && turn == queue.turn()
        && queue.isServedHere()
        && !self.isInterrupted()
        && Deadline.remaining(deadline) > 0) {
      if (Deadline.remaining(takeOver) <= 0 && queue.run(1)) {
        turn = queue.turn();
      } else {
        read(over, Math.min(Watchdog.TICK, Deadline.remaining(deadline)));
      }
    }
    dispatcher.runElsewhere();
  }

  /** The watchdog's step: starts, replaces or ends the spare thread. */
  void tick() {
    boolean wanted = false;
    boolean late = false;
    for (PendingCall call : queue.completions()) {
      late |= call.countLateTick() == LATE_TICKS;
      wanted |= isDue(call);
    }
    if (late) {
      queue.moveToFront(call -> call.lateTicks() >= LATE_TICKS);
    }
    Spare current = spare;
    // Between two calls of a chain, no future is open.
    if (areOpen() || (current != null && current.hasWorked())) {
      wanted |=
          watch.isStuck()
              || watch.isWaitingForResult()
              || connection.calls().hasLateCall(2 * Watchdog.TICK);
    }
    if (!wanted) {
      spare = null;
    } else if (current == null || current.isStuck()) {
      Spare next = new Spare();
      spare = next;
      next.thread.start();
    }
    if (current != null) {
      wakeSpare();
    }
  }

  private boolean isSpareThread() {
    return !spareThreads.isEmpty() && spareThreads.contains(Thread.currentThread());
  }

  private boolean isDue(PendingCall call) {
    return !call.isJoined()
        && (watch.isStuck()
            || call.lateTicks() >= StallWatch.STUCK_TICKS
            || (call.startTurn() == queue.turn() && watch.isWaitingForResult()));
  }

  /** If the completion is not queued yet, it will do nothing when its turn comes. */
  private void complete(PendingCall call) {
    queue.takeCompletion(queued -> queued == call);
    queue.execute(call);
  }

  /** Reads until the condition holds, for that long at most, and times calls out. */
  private void read(BooleanSupplier over, long most) {
    Link link = connection.link();
    Calls calls = connection.calls();
    long sleep = Math.min(most, calls.untilFirstDeadline());
    if (link.isEnded()) {
      LockSupport.parkNanos(this, sleep);
      return;
    }
    link.waitUntil(over, Deadline.after(sleep));
    int batches = 0;
    while (calls.hasLateCall(0) && batches < LAST_BATCHES && link.poll()) {
      batches++;
    }
    calls.expire();
  }

  private void wakeSpare() {
    news.incrementAndGet();
    connection.link().wakeAll();
  }

  /** A thread that completes futures while the one that runs callbacks cannot. */
  private final class Spare {
    final Thread thread =
        Threads.daemon("sdbus4j-futures " + connection.settings().label(), this::serve);

    /** The call whose future's stages are running. */
    private volatile @Nullable PendingCall running;

    private volatile boolean worked;

    // The watchdog's.
    private @Nullable PendingCall seen;
    private int stillTicks;

    /** Whether it has completed a future since this was last asked. */
    boolean hasWorked() {
      boolean any = worked;
      worked = false;
      return any || running != null;
    }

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
      spareThreads.add(thread);
      try {
        while (spare == this) {
          Thread.interrupted();
          int known = news.get();
          PendingCall call = queue.takeCompletion(Completions.this::isDue);
          running = call;
          if (call == null) {
            read(() -> news.get() != known, Watchdog.TICK);
          } else {
            queue.execute(call);
            worked = true;
          }
        }
      } finally {
        spareThreads.remove(thread);
      }
    }
  }
}
