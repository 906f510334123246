package org.sdbus4j.fault.schedule;

import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import org.sdbus4j.Message;

/** Wraps each callback of a round, delays it, and checks that it runs alone and in wire order. */
final class Callbacks {
  private final Jitter jitter;
  private final Ledger ledger;
  private final ReentrantLock running = new ReentrantLock();
  private final AtomicLong lastStamp = new AtomicLong();

  Callbacks(Jitter jitter, Ledger ledger) {
    this.jitter = jitter;
    this.ledger = ledger;
  }

  boolean isRunningHere() {
    return running.isHeldByCurrentThread();
  }

  void run(Runnable body) {
    if (!running.tryLock()) {
      ledger.check(false, "two callbacks overlap: " + running);
      return;
    }
    try {
      jitter.pause("before a callback");
      body.run();
      jitter.pause("after a callback");
    } catch (RuntimeException | AssertionError e) {
      ledger.fault(e);
    } finally {
      running.unlock();
    }
  }

  /** The same, for the callback that a message of the {@link Service} brings about. */
  void run(Message cause, Runnable body) {
    run(
        () -> {
          long stamp = Service.stampOf(cause);
          long last = lastStamp.getAndSet(stamp);
          ledger.check(last <= stamp, "message " + stamp + " is dispatched after " + last);
          body.run();
        });
  }
}
