package org.sdbus4j.internal.connection;

import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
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
  /**
   * In an overload, callbacks give way to timeouts and an executor's other work after this long.
   */
  private static final long SLICE = 10_000_000;

  /** One second. Up to then, being behind may be a burst that passes by itself. */
  private static final int BURST_TICKS = 40;

  /** For this long after calls from two peers, a service counts as shared. */
  private static final long SHARED_FOR = 60_000_000_000L;

  private final Connection connection;

  // This object's monitor guards these two, and the writes of the next three.
  private final Backlog backlog;

  /** The entries of the backlog that complete a future, oldest first. */
  private final ArrayDeque<Entry> completions = new ArrayDeque<>();

  private volatile boolean full;

  /** Whether some caller is giving way to the others. */
  private volatile boolean flooded;

  /** How often the backlog has become empty. */
  private volatile int emptied;

  /** For how many ticks of the stall watch dispatch has not kept up with the bus. */
  private volatile int ticksBehind;

  /** Whether a call has been served since dispatch fell behind. */
  private volatile boolean overloaded;

  private boolean servedCallLast;

  // Under the monitor: whether the service has more than one caller.
  private @Nullable String lastCaller;
  private boolean callerChanged;
  private long callerChangedAt;

  /** The thread in a callback. It is taken under the monitor, and cleared by that thread. */
  private volatile @Nullable Thread runner;

  private volatile @Nullable Thread lastRunner;

  /** Changes whenever a callback starts or the runner leaves, so it stands still in a stall. */
  private volatile long turn;

  DispatchQueue(Connection connection) {
    this.connection = connection;
    this.backlog = new Backlog(connection.settings().readQueueLimit());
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

  synchronized void setTicksBehind(int ticks) {
    ticksBehind = ticks;
    overloaded = ticks > 0 && (overloaded || servedCallLast);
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

  /** See {@link Backlog#makeRoom}. */
  synchronized boolean makeRoom(BusMessage message, List<BusMessage> pushedOut) {
    return backlog.makeRoom(message, pushedOut);
  }

  /** Adds a message, and says whether it is now the only entry. */
  boolean add(BusMessage message) {
    Entry entry = new Entry(message, message.weight(), Backlog.senderOf(message));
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
        reply == null
            ? new Entry(call, 0, "")
            : new Entry(call, reply.weight(), Backlog.senderOf(reply)));
  }

  private boolean add(Entry entry) {
    boolean first;
    synchronized (this) {
      backlog.add(entry);
      if (entry.work instanceof PendingCall call && call.hasFuture()) {
        completions.add(entry);
      } else if (entry.isCall() && !entry.peer.equals(lastCaller)) {
        callerChanged = lastCaller != null;
        callerChangedAt = System.nanoTime();
        lastCaller = entry.peer;
      }
      updateFlags();
      first = backlog.size() == 1;
    }
    connection.watch();
    return first;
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
      connection.resumeReading();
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
      connection.watch();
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
      entry = backlog.poll(whoGivesWay());
      if (entry == null) {
        return false;
      }
      if (entry.work instanceof PendingCall call && call.hasFuture()) {
        completions.remove(entry);
      }
      servedCallLast = entry.isCall();
      if (servedCallLast && ticksBehind > 0 && !overloaded) {
        overloaded = true;
      }
      nextTurn();
      gainedRoom = shrunk();
    }
    if (gainedRoom) {
      connection.resumeReading();
    }
    execute(entry.work);
    return true;
  }

  /** Runs a message's, a call's or a plain task's callback. What it throws is logged. */
  void execute(Object work) {
    try {
      if (work instanceof BusMessage message) {
        connection.deliver(message);
      } else if (work instanceof PendingCall call) {
        call.runCallback();
      } else {
        ((Runnable) work).run();
      }
    } catch (Throwable e) {
      Log.log(Level.ERROR, connection.settings(), "a callback threw", e);
    }
  }

  /** Brings the flags up to date, and says whether a reader that had paused may go on. */
  private boolean shrunk() {
    if (backlog.size() == 0) {
      nextEmptied();
    }
    boolean paused = full && !flooded;
    updateFlags();
    return paused && (!full || flooded);
  }

  private void updateFlags() {
    boolean floods = backlog.isFlooded(whoGivesWay());
    if (full != backlog.isFull() || flooded != floods) {
      full = backlog.isFull();
      flooded = floods;
    }
  }

  /**
   * A lone caller is held back for a second before it is refused. A shared service cannot afford
   * that: dbus-daemon's queue for it fills in less, and then refuses everybody.
   */
  private Backlog.GiveWay whoGivesWay() {
    if (!overloaded) {
      return Backlog.GiveWay.NOBODY;
    } else if (ticksBehind >= BURST_TICKS) {
      return Backlog.GiveWay.HEAVY_OR_MANY;
    }
    boolean shared = callerChanged && System.nanoTime() - callerChangedAt < SHARED_FOR;
    return shared ? Backlog.GiveWay.HEAVY : Backlog.GiveWay.NOBODY;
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
