package org.sdbus4j.benchmarks.workers;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Keeps 64 asynchronous calls in flight: each reply starts the next call. */
final class Pipeline {
  private static final int IN_FLIGHT = 64;

  private final int count;
  private final AtomicInteger answered = new AtomicInteger();
  private final CompletableFuture<Boolean> done = new CompletableFuture<>();
  private volatile Runnable call = () -> {};

  Pipeline(int count) {
    this.count = count;
  }

  String run(Runnable startCall) {
    call = startCall;
    long start = System.nanoTime();
    for (int i = 0; i < IN_FLIGHT; i++) {
      startCall.run();
    }
    done.join();
    return Tasks.each(start, count);
  }

  void answered(@Nullable String reply, @Nullable Throwable error) {
    int sofar = answered.incrementAndGet();
    if (!"hello".equals(reply)) {
      done.completeExceptionally(new IllegalStateException("The reply was " + reply, error));
    } else if (sofar + IN_FLIGHT <= count) {
      call.run();
    } else if (sofar == count) {
      done.complete(true);
    }
  }
}
