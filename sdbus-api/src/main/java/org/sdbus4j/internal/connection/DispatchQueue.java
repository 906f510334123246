package org.sdbus4j.internal.connection;

import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.internal.connection.Backlog.Entry;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.Names;

/**
 * The messages and tasks that wait for dispatch.
 *
 * <p>They run one at a time, with no lock held, on whichever thread calls {@link #run}. The one
 * exception is the completion of a call's future, which {@link Completions} may take out of turn.
 */
final class DispatchQueue {
  /** In an overload, callbacks give way to reading after this long. */
  private static final long SLICE = 10_000_000;

  private final Consumer<BusMessage> deliver;
  private final Runnable onRoom;
  private final Runnable onWork;
  private final Settings settings;

  // This object's monitor guards these two, and the writes of the next three.
  private final Backlog backlog;

  /** The entries of the backlog that complete a future, oldest first. */
  private final ArrayDeque<Entry> completions = new ArrayDeque<>();

  private volatile boolean full;

  /** Whether some caller is giving way to the others. */
  private volatile boolean flooded;

  /** How often the backlog has become empty. */
  private volatile int emptied;

  /** Whether the stall watch has found that dispatch does not keep up with the bus. */
  private volatile boolean behind;

  /** Whether a call has been served since {@link #behind} was set. */
  private volatile boolean overloaded;

  /** The thread in a callback. It is taken under the monitor, and cleared by that thread. */
  private volatile @Nullable Thread runner;

  private volatile @Nullable Thread lastRunner;

  /** Changes whenever a callback starts or the runner leaves, so it stands still in a stall. */
  private volatile long turn;

  /** {@code onWork} runs whenever callbacks are queued or start, with no lock held. */
  DispatchQueue(Settings settings, Consumer<BusMessage> deliver, Runnable onRoom, Runnable onWork) {
    this.settings = settings;
    this.deliver = deliver;
    this.onRoom = onRoom;
    this.onWork = onWork;
    this.backlog = new Backlog(settings.readQueueLimit());
  }

  boolean isFull() {
    return full;
  }

  boolean isFlooded() {
    return flooded;
  }

  boolean isOverloaded() {
    return overloaded;
  }

  void setBehind(boolean value) {
    behind = value;
    if (!value) {
      overloaded = false;
    }
  }

  int timesEmptied() {
    return emptied;
  }

  long turn() {
    return turn;
  }

  boolean isRunning() {
    return runner != null;
  }

  boolean isRunningHere() {
    return runner == Thread.currentThread();
  }

  /** The thread that is in a callback, or else the last one to have run or waited for any. */
  @Nullable Thread callbackThread() {
    Thread running = runner;
    return running != null ? running : lastRunner;
  }

  /** Whether this thread is the one to run callbacks, as far as the past can tell. */
  boolean isServedHere() {
    return lastRunner == Thread.currentThread() || isRunningHere();
  }

  /** Notes that this thread is going to run callbacks. */
  synchronized void serveHere() {
    lastRunner = Thread.currentThread();
    if (runner == null) {
      nextTurn();
    }
  }

  synchronized boolean isEmpty() {
    return backlog.size() == 0;
  }

  /** Whether {@link #run} would do something. */
  synchronized boolean isRunnable() {
    return !isEmpty() && runner == null;
  }

  /** See {@link Backlog#admits}. */
  synchronized boolean admits(BusMessage message) {
    return backlog.admits(peerOf(message));
  }

  /** Adds a message, and says whether it is now the only entry. */
  boolean add(BusMessage message) {
    Entry entry = new Entry(message, message.weight(), peerOf(message));
    if (Names.DRIVER.equals(message.sender())
        && "NameOwnerChanged".equals(message.member())
        && message.signature().equals("sss")) {
      ValueReader change = message.reader();
      String name = change.readString();
      if (Names.isUnique(name)) {
        entry.peer = name; // So that a peer's departure stays behind its calls.
      } else {
        entry.formerOwner = change.readString();
      }
    }
    return add(entry);
  }

  /** Adds a task, and says whether it is now the only entry. */
  boolean add(Runnable task) {
    return add(new Entry(task, 0, ""));
  }

  /** Adds the task that reports the end, behind all that has arrived. */
  void addLast(Runnable task) {
    synchronized (this) {
      backlog.closeLanes();
    }
    add(task);
  }

  /** Adds the callback of a call that has ended, and says whether it is now the only entry. */
  boolean add(PendingCall call) {
    BusMessage reply = call.reply();
    return add(
        reply == null ? new Entry(call, 0, "") : new Entry(call, reply.weight(), peerOf(reply)));
  }

  private boolean add(Entry entry) {
    boolean first;
    synchronized (this) {
      backlog.add(entry);
      if (entry.work instanceof PendingCall call && call.hasFuture()) {
        completions.add(entry);
      }
      if (backlog.isFull()) {
        full = true;
      }
      first = backlog.size() == 1;
    }
    onWork.run();
    return first;
  }

  private static String peerOf(BusMessage message) {
    return Objects.requireNonNullElse(message.sender(), "");
  }

  synchronized boolean hasCompletions() {
    return !completions.isEmpty();
  }

  /** The calls whose futures wait here for their completion. */
  synchronized List<PendingCall> completions() {
    List<PendingCall> calls = new ArrayList<>(completions.size());
    for (Entry entry : completions) {
      calls.add((PendingCall) entry.work);
    }
    return calls;
  }

  /** Makes those completions the next callbacks. */
  synchronized void moveToFront(Predicate<PendingCall> chosen) {
    for (Iterator<Entry> newestFirst = completions.descendingIterator(); newestFirst.hasNext(); ) {
      Entry entry = newestFirst.next();
      if (chosen.test((PendingCall) entry.work)) {
        backlog.moveToFront(entry);
      }
    }
  }

  /** Takes out the oldest of those completions, which the caller must then run. */
  @Nullable PendingCall takeCompletion(Predicate<PendingCall> chosen) {
    PendingCall taken = null;
    boolean gainedRoom = false;
    synchronized (this) {
      for (Iterator<Entry> oldestFirst = completions.iterator(); oldestFirst.hasNext(); ) {
        Entry entry = oldestFirst.next();
        if (chosen.test((PendingCall) entry.work)) {
          taken = (PendingCall) entry.work;
          oldestFirst.remove();
          backlog.remove(entry);
          gainedRoom = shrunk();
          break;
        }
      }
    }
    if (gainedRoom) {
      onRoom.run();
    }
    return taken;
  }

  /** Makes this thread the runner, unless there is one. {@link #release} must follow. */
  synchronized boolean claim() {
    if (runner != null) {
      return false;
    }
    runner = Thread.currentThread();
    return true;
  }

  void release() {
    runner = null;
  }

  /**
   * Runs at most that many entries, and no more than there are now, so that a flood cannot starve
   * timeouts or an executor's other work. Does nothing if another thread is at it.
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
      count = Math.min(most, backlog.size());
    }
    try {
      onWork.run();
      boolean sliced = overloaded;
      long end = sliced ? Deadline.after(SLICE) : 0;
      for (int i = 0; i < count && runNext(); i++) {
        if (ownThread) {
          Thread.interrupted();
        }
        if (overloaded && (!sliced || Deadline.remaining(end) <= 0)) {
          break;
        }
      }
    } finally {
      nextTurn();
      runner = null;
    }
    return true;
  }

  private boolean runNext() {
    Entry entry;
    boolean gainedRoom;
    synchronized (this) {
      entry = backlog.poll(overloaded);
      if (entry == null) {
        return false;
      }
      if (entry.work instanceof PendingCall call && call.hasFuture()) {
        completions.remove(entry);
      } else if (behind && entry.isCall()) {
        overloaded = true;
      }
      nextTurn();
      gainedRoom = shrunk();
    }
    if (gainedRoom) {
      onRoom.run();
    }
    execute(entry.work);
    return true;
  }

  /** Runs a message's, a call's or a plain task's callback. What it throws is logged. */
  void execute(Object work) {
    try {
      if (work instanceof BusMessage message) {
        deliver.accept(message);
      } else if (work instanceof PendingCall call) {
        call.runCallback();
      } else {
        ((Runnable) work).run();
      }
    } catch (Throwable e) {
      Log.log(Level.ERROR, settings, "a callback threw", e);
    }
  }

  /** Brings the flags up to date, and says whether a reader that had paused may go on. */
  private boolean shrunk() {
    if (backlog.size() == 0) {
      nextEmptied();
    }
    boolean paused = full && !flooded;
    if (full != backlog.isFull() || flooded != backlog.hasLanes()) {
      full = backlog.isFull();
      flooded = backlog.hasLanes();
    }
    return paused && (!full || flooded);
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the monitor.
  private void nextEmptied() {
    emptied++;
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // By the runner, or under the monitor with none.
  private void nextTurn() {
    turn++;
  }
}
