package org.sdbus4j.embedded.internal.model;

import java.util.TreeSet;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.Threads;

/**
 * Times out the calls that no thread waits for. Its thread starts with the first of them, and is
 * woken only for a deadline before the one that it sleeps towards.
 */
final class CallTimeouts implements Runnable {
  private static final long RETRY_NANOS = 100_000_000;

  private final Lock lock;
  private final Condition changed;
  private final TreeSet<OpenCall> calls = new TreeSet<>();
  private @Nullable Thread thread;
  private long alarm = Long.MAX_VALUE;
  private boolean stopped;

  CallTimeouts(Lock lock) {
    this.lock = lock;
    this.changed = lock.newCondition();
  }

  void add(OpenCall call) {
    calls.add(call);
    if (thread == null) {
      Thread started = Threads.shared("sdbus4j-embedded-timer", this);
      started.start();
      thread = started;
    } else if (call.deadline < alarm) {
      alarm = call.deadline;
      changed.signal();
    }
  }

  void remove(OpenCall call) {
    calls.remove(call);
  }

  /** Returns once the thread has ended. The caller must not hold the lock. */
  void stop() {
    Thread running;
    lock.lock();
    try {
      stopped = true;
      changed.signal();
      running = thread;
    } finally {
      lock.unlock();
    }
    try {
      if (running != null) {
        running.join();
      }
    } catch (InterruptedException e) {
      // It ends all the same, a moment later.
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void run() {
    while (true) {
      try {
        serve();
        return;
      } catch (OutOfMemoryError e) {
        // Without this thread, no call would ever time out again.
        LockSupport.parkNanos(RETRY_NANOS);
      }
    }
  }

  private void serve() {
    lock.lock();
    try {
      while (!stopped) {
        long now = Math.max(System.nanoTime(), 0);
        while (!calls.isEmpty() && calls.first().deadline <= now) {
          calls.first().timeOut();
        }
        // An alarm whose call has ended is kept: the next call then has no need to wake this
        // thread.
        alarm =
            Math.min(
                alarm > now ? alarm : Long.MAX_VALUE,
                calls.isEmpty() ? Long.MAX_VALUE : calls.first().deadline);
        try {
          changed.awaitNanos(alarm - now);
        } catch (InterruptedException ignored) {
          // Only the domain ends this thread; calls would otherwise never time out.
        }
      }
    } finally {
      lock.unlock();
    }
  }
}
