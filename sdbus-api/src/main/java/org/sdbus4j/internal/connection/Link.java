package org.sdbus4j.internal.connection;

import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.Threads;
import org.sdbus4j.internal.support.UnsentMessageException;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;

/**
 * Shares out the reading of one transport among the threads that wait on it.
 *
 * <p>A thread that waits for anything reads for everyone, unless another does already; then it
 * parks, and whoever stops reading wakes a successor. The idle dispatch thread only
 * <em>watches</em>, so a caller takes over reading without a thread switch. Work that no waiter is
 * there to do falls to the {@link IoThread}.
 *
 * <p>No user code runs here. The transport is closed once, by the last thread to leave it.
 */
final class Link {
  /** The side that messages arrive at. */
  interface Sink extends Consumer<Packet> {
    /** Whether to read on. Whoever makes this true again calls {@link Link#resumeReading}. */
    boolean hasRoom();

    /** The packets of one read follow. */
    void startBatch();

    /** The bus may have dropped signals that were due before now. See {@link InputLag}. */
    void mayHaveMissed();

    /** A queued message could not be written, and the connection goes on without it. */
    void unsent(UnsentMessageException message);

    /**
     * Called after the last packet, with the fault or with null after {@link Link#end}. It is
     * called once, or again if it throws.
     */
    void ended(@Nullable IOException fault);
  }

  /** Made ahead, for when there is no memory left to describe a failure. */
  private final IOException outOfMemory = new OutOfMemory();

  private final Transport transport;
  private final Sink sink;
  private final LinkWriter writer;
  private final IoThread ioThread;
  private final InputLag lag = new InputLag(System.nanoTime());

  // The lock guards every write to the fields below, unless a field says otherwise. The volatile
  // ones are also read
  // without it.
  private final ReentrantLock lock = new ReentrantLock();

  /** Parked platform threads, in the order of their turns. Never holds the reader. */
  private final Set<Thread> successors = new LinkedHashSet<>();

  /** Parked virtual threads, which never read, since a native wait would pin their carrier. */
  private final Set<Thread> virtualWaiters = new LinkedHashSet<>();

  /** The one thread that may await and receive. Nobody becomes it once {@link #ending} is set. */
  private @Nullable Thread reader;

  /** The watcher while it parks in place of watching. Only that thread writes this. */
  private @Nullable Thread parkedWatcher;

  /** Written once, just before {@link #ending}, which publishes it. Null for a deliberate end. */
  private @Nullable IOException fault;

  /** How many threads are inside {@link Transport#exchange}. It never rises once ending. */
  private int exchanges;

  /** Whether the watcher may be inside {@link Transport#watch}. Only that thread writes this. */
  private boolean watching;

  /** What the transport was last told. The last reader to leave unmutes. */
  private boolean watcherMuted;

  /** A wake-up that {@link #idle} has not yet used, kept so that none is lost between two. */
  private boolean watcherWoken;

  /** Set by the one thread that closes the transport, once nobody reads, watches or exchanges. */
  private volatile boolean tornDown;

  /** Whether {@link #virtualWaiters} has any, for the I/O thread. */
  private volatile boolean ioThreadNeededForWaiters;

  /** Whether the I/O thread reads while callbacks run. Only the watchdog writes this. */
  private volatile boolean readsInBackground;

  /** No new work starts. Never cleared. */
  private volatile boolean ending;

  /** Set last, by the thread that set {@link #tornDown}, after the sink has been told. */
  private volatile boolean ended;

  Link(Transport transport, Sink sink, Settings settings) {
    this.transport = transport;
    this.sink = sink;
    this.writer = new LinkWriter(transport, settings.writeQueueLimit(), this);
    this.ioThread = new IoThread(this, settings);
  }

  Transport transport() {
    return transport;
  }

  LinkWriter writer() {
    return writer;
  }

  /** See {@link InputLag#nanos}. */
  long lag() {
    return lag.nanos();
  }

  /** Reader: see {@link InputLag#count}. */
  void count(int weight, int descriptors, boolean isReply) {
    lag.count(weight, descriptors, isReply);
  }

  /** Whether the connection is over, or about to be. */
  boolean isEnding() {
    return ending;
  }

  /** Why the connection is over or about to be, unless that is on purpose. */
  @Nullable IOException fault() {
    return ending ? fault : writer.fault();
  }

  /** Whether the transport is closed and the sink has been told. */
  boolean isEnded() {
    return ended;
  }

  /**
   * Reads, or parks while another thread does, until the condition holds, the deadline passes, the
   * thread is interrupted or the connection ends. Whoever makes the condition true calls {@link
   * #wake} or {@link #wakeAll}. The condition must take no lock that parks.
   */
  void waitUntil(BooleanSupplier condition, long deadline) {
    waitUntil(condition, deadline, false);
  }

  /** The same, for a caller that may hold the reader's role from {@link #tryRead}. */
  void waitUntil(BooleanSupplier condition, long deadline, boolean alreadyReading) {
    Thread self = Thread.currentThread();
    boolean reading = alreadyReading;
    boolean enlisted = alreadyReading;
    try {
      while (!condition.getAsBoolean() && !ended && !self.isInterrupted()) {
        long remaining = Deadline.remaining(deadline);
        if (remaining <= 0) {
          return;
        }
        if (reading && ending) {
          leave();
          reading = enlisted = false;
        } else if (reading) {
          turn(remaining);
        } else {
          enlisted = true;
          reading = enlist(self);
          // Look again: waiting for the lock may have used up the permit of a wake-up.
          if (!reading && !condition.getAsBoolean() && !ended) {
            LockSupport.parkNanos(this, remaining);
          }
        }
      }
    } finally {
      if (enlisted) {
        leave();
      }
    }
  }

  /**
   * Takes the reader's role if it is free, so that a reply cannot wake the watcher between a send
   * and the wait for it. On success, {@link #waitUntil} or {@link #leave} must follow.
   */
  boolean tryRead() {
    Thread self = Thread.currentThread();
    if (Threads.isVirtual(self)) {
      return false;
    }
    lock.lock();
    try {
      return take(self);
    } finally {
      lock.unlock();
    }
  }

  /** Keeps the transport open until {@link #leaveExchange}; false if it is too late for that. */
  boolean enterExchange() {
    lock.lock();
    try {
      exchanges += ending ? 0 : 1;
      return !ending;
    } finally {
      lock.unlock();
    }
  }

  void leaveExchange() {
    lock.lock();
    try {
      exchanges--;
    } finally {
      lock.unlock();
    }
    tearDownIfVacant();
  }

  /** Takes in one batch without waiting, unless another thread reads; says if anything came. */
  boolean poll() {
    lock.lock();
    try {
      if (!sink.hasRoom() || !take(Thread.currentThread())) {
        return false;
      }
    } finally {
      lock.unlock();
    }
    try {
      long start = System.nanoTime();
      lag.beforeWait(start, 0);
      boolean any = receive();
      if (!any) {
        waited(start, false);
      }
      return any;
    } finally {
      leave();
    }
  }

  /** The dispatch thread's wait: takes in a batch if one arrives while nobody else reads. */
  void idle(long timeout) {
    Thread self = Thread.currentThread();
    boolean room = sink.hasRoom();
    long maxWait;
    lock.lock();
    try {
      if (ending) {
        return;
      }
      // Look even when woken, or a steady supply of tasks would keep all arrivals unread.
      maxWait = watcherWoken ? 0 : timeout;
      if (room) {
        watching = true;
        mute(reader != null);
      }
    } finally {
      lock.unlock();
    }
    boolean ready = watching && watch(maxWait);
    boolean reading;
    lock.lock();
    try {
      boolean watched = watching;
      watching = false;
      reading = ready && take(self);
      // Arrivals that are another's to read would end each watch at once, so park instead.
      if (!reading && !watcherWoken && (ready || !watched)) {
        parkedWatcher = self;
      }
      watcherWoken = false;
    } finally {
      lock.unlock();
    }
    if (reading) {
      try {
        receive();
      } finally {
        leave();
      }
    } else {
      tearDownIfVacant();
      parkWatcher(self, timeout);
    }
  }

  /** Ends the current {@link #idle}, or else the next. */
  void wakeWatcher() {
    lock.lock();
    try {
      if (watching && !watcherWoken) {
        transport.wakeWatcher();
      }
      watcherWoken = true;
      LockSupport.unpark(parkedWatcher);
    } finally {
      lock.unlock();
    }
  }

  /** Makes one waiter look at its condition. */
  void wake(Thread waiter) {
    if (waiter == Thread.currentThread()) {
      return;
    }
    lock.lock();
    try {
      if (waiter == reader) {
        transport.wakeReader();
        return;
      }
    } finally {
      lock.unlock();
    }
    LockSupport.unpark(waiter);
  }

  /** Makes every waiter look at its condition. */
  void wakeAll() {
    lock.lock();
    try {
      wakeReader();
      for (Thread waiter : successors) {
        LockSupport.unpark(waiter);
      }
      for (Thread waiter : virtualWaiters) {
        LockSupport.unpark(waiter);
      }
    } finally {
      lock.unlock();
    }
  }

  void resumeReading() {
    wakeAll();
    wakeWatcher();
  }

  /** Says whether the I/O thread is to read though nobody waits. */
  void readInBackground(boolean wanted) {
    if (wanted != readsInBackground) {
      readsInBackground = wanted;
      if (wanted) {
        ioThread.startOrWake();
      } else {
        wakeAll();
      }
    }
  }

  /** Sees to it that somebody drains the write queue, or acts on its failure. */
  void ensureWriting() {
    lock.lock();
    try {
      wakeReader();
      ioThread.startOrWake();
    } finally {
      lock.unlock();
    }
  }

  /** Ends the connection. The first cause given is the one that counts. */
  void end(@Nullable IOException cause) {
    lock.lock();
    try {
      if (!ending) {
        fault = cause;
        ending = true;
        transport.cancelExchanges();
        wakeReader();
        wakeWatcher();
        ioThread.startOrWake();
      }
    } finally {
      lock.unlock();
    }
    tearDownIfVacant();
  }

  /** Stops waiting, and passes the reader's role on if it is free. */
  void leave() {
    Thread self = Thread.currentThread();
    lock.lock();
    try {
      if (reader == self) {
        reader = null;
      } else if (!successors.remove(self) && virtualWaiters.remove(self)) {
        ioThreadNeededForWaiters = !virtualWaiters.isEmpty();
      }
      if (reader == null && !ending) {
        if (successors.isEmpty()) {
          mute(false);
          LockSupport.unpark(parkedWatcher);
        } else {
          LockSupport.unpark(successors.iterator().next());
        }
      }
    } finally {
      lock.unlock();
    }
    tearDownIfVacant();
  }

  /** Takes the reader's role, or else joins those who are woken. */
  private boolean enlist(Thread self) {
    lock.lock();
    try {
      if (Threads.isVirtual(self)) {
        virtualWaiters.add(self);
        ioThreadNeededForWaiters = true;
        ioThread.startOrWake();
        return false;
      }
      if (take(self)) {
        successors.remove(self);
        return true;
      }
      successors.add(self);
      return false;
    } finally {
      lock.unlock();
    }
  }

  private boolean take(Thread self) {
    if (reader != null || ending) {
      return false;
    }
    reader = self;
    if (watching) {
      mute(true);
    }
    return true;
  }

  private void mute(boolean muted) {
    if (watcherMuted != muted) {
      watcherMuted = muted;
      transport.muteWatcher(muted);
    }
  }

  private void wakeReader() {
    if (reader != null && reader != Thread.currentThread()) {
      transport.wakeReader();
    }
  }

  private boolean watch(long timeout) {
    try {
      long start = System.nanoTime();
      boolean ready = transport.watch(lag.beforeWait(start, timeout));
      waited(start, ready);
      return ready;
    } catch (IOException | RuntimeException | Error e) {
      fail(e);
      return false;
    }
  }

  private void parkWatcher(Thread self, long timeout) {
    // Only the watcher writes this field, so it may read it without the lock.
    if (parkedWatcher == self) {
      if (!ending) {
        LockSupport.parkNanos(this, timeout);
      }
      lock.lock();
      try {
        parkedWatcher = null;
      } finally {
        lock.unlock();
      }
    }
  }

  /** The reader's step: wait, write what fits, take in what came. */
  private void turn(long timeout) {
    try {
      IOException writeFault = writer.fault();
      if (writeFault != null) {
        // What the peer said before it hung up still counts.
        if (!sink.hasRoom() || !transport.receive(sink)) {
          end(writeFault);
        }
        return;
      }
      boolean room = sink.hasRoom();
      long start = System.nanoTime();
      boolean readable = transport.await(room, room ? lag.beforeWait(start, timeout) : timeout);
      if (room) {
        waited(start, readable);
      }
      try {
        writer.drain();
      } catch (UnsentMessageException e) {
        sink.unsent(e);
      }
      // With no room asked for, this is a hang-up, and what is left has to be read.
      if (readable && (!room || sink.hasRoom())) {
        sink.startBatch();
        transport.receive(sink);
      }
    } catch (IOException | RuntimeException | Error e) {
      fail(e);
    }
  }

  private void waited(long start, boolean hasInput) {
    if (lag.afterWait(start, System.nanoTime(), hasInput)) {
      sink.mayHaveMissed();
    }
  }

  private boolean receive() {
    try {
      sink.startBatch();
      return transport.receive(sink);
    } catch (IOException | RuntimeException | Error e) {
      fail(e);
      return false;
    }
  }

  /** After any failure in the midst of a read, even for lack of memory, the stream is lost. */
  private void fail(Throwable cause) {
    IOException described = outOfMemory;
    try {
      described =
          cause instanceof IOException known ? known : new IOException(cause.toString(), cause);
    } finally {
      end(described);
    }
  }

  private void tearDownIfVacant() {
    if (!ending) {
      return;
    }
    lock.lock();
    try {
      if (tornDown || reader != null || watching || exchanges > 0) {
        return;
      }
      tornDown = true;
    } finally {
      lock.unlock();
    }
    try {
      try {
        writer.closeTransport();
      } finally {
        sink.ended(fault);
        ended = true;
      }
    } finally {
      if (!ended) {
        tornDown = false; // For lack of memory. The next call of end() tries again.
      }
      wakeAll();
    }
  }

  /** Takes no lock. Whoever makes this true calls {@link IoThread#startOrWake}. */
  boolean ioThreadNeeded() {
    return !ending
        && (ioThreadNeededForWaiters
            || readsInBackground
            || !writer.isEmpty()
            || writer.fault() != null);
  }

  @SuppressWarnings("serial") // It never leaves the process.
  private static final class OutOfMemory extends IOException {
    OutOfMemory() {
      super("the JVM ran out of memory");
    }

    /** The stack of whoever connected would mislead, and would hold that caller's classes. */
    @Override
    public synchronized Throwable fillInStackTrace() {
      return this;
    }
  }
}
