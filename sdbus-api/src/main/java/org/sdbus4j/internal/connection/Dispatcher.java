package org.sdbus4j.internal.connection;

import org.sdbus4j.internal.message.BusMessage;

/**
 * Decides which thread empties the {@link DispatchQueue} and watches the deadlines of async calls.
 */
abstract sealed class Dispatcher permits BackgroundDispatcher, ManualDispatcher {

  final Connection connection;
  final DispatchQueue queue;

  Dispatcher(Connection connection, DispatchQueue queue) {
    this.connection = connection;
    this.queue = queue;
  }

  /** Queues a message. Like all posting, this never runs a callback, so locks may be held. */
  final void post(BusMessage message) {
    if (queue.add(message)) {
      wake();
    }
  }

  final void post(Runnable task) {
    posted(queue.add(task));
  }

  /** Queues the callback of a call that has ended. */
  final void post(PendingCall call) {
    posted(queue.add(call));
  }

  private void posted(boolean first) {
    if (first) {
      wake();
    } else {
      activate();
    }
  }

  /** Queues the task that reports the end. It starts no thread if nobody is there to tell. */
  final void postLast(Runnable task) {
    queue.addLast(task);
    resume();
  }

  /**
   * This thread has stood in as the runner, and whoever came meanwhile has found the queue taken.
   */
  final void runElsewhere() {
    if (!queue.isEmpty()) {
      wake();
    }
    runLeftovers();
  }

  /** Whether a thread of the application waits for callbacks to run, and reads meanwhile. */
  boolean isWaitingForWork() {
    return false;
  }

  /** The connection has started. */
  abstract void start();

  /** A {@link #wake}, if callbacks have ever been registered. */
  abstract void resume();

  /** There is new work, or an earlier deadline. */
  abstract void wake();

  /** A callback has been registered, so somebody has to read even when no caller does. */
  abstract void activate();

  /** Whether callbacks are certain to run while the current thread blocks. */
  abstract boolean isIndependentOfCaller();

  /** Runs what is left after a deliberate close, if no thread would. No lock may be held. */
  abstract void runLeftovers();
}
