package org.sdbus4j.internal.object;

import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A call that is kept whole until its next step can run.
 *
 * <p>The wait ends once: whoever takes the step runs it or drops the call. After that this object
 * holds nothing, so it may stay in a queue.
 */
final class WaitingCall {
  private final AtomicReference<@Nullable Next> next;
  final String caller;
  final int weight;
  final int descriptors;

  record Next(ServedCall call, Runnable step) {}

  WaitingCall(ServedCall call, Runnable step) {
    this.next = new AtomicReference<>(new Next(call, step));
    this.caller = call.callerName();
    this.weight = call.message().weight();
    this.descriptors = call.message().descriptorCount();
  }

  @Nullable Next take() {
    return next.getAndSet(null);
  }

  boolean isOver() {
    return next.get() == null;
  }
}
