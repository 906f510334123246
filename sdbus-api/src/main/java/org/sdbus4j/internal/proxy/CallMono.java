package org.sdbus4j.internal.proxy;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.connection.CallFuture;
import org.sdbus4j.internal.connection.Deadline;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** A call for each subscriber. Blocking on it works wherever joining its future does. */
final class CallMono extends Mono<Object> {
  private final Supplier<CompletableFuture<@Nullable Object>> call;

  CallMono(Supplier<CompletableFuture<@Nullable Object>> call) {
    this.call = call;
  }

  @Override
  public void subscribe(CoreSubscriber<? super Object> subscriber) {
    Mono.fromFuture(call).subscribe(subscriber);
  }

  @Override
  public @Nullable Object block() {
    return started(Deadline.after(Deadline.NEVER)).block();
  }

  @Override
  public @Nullable Object block(Duration timeout) {
    long deadline = Deadline.after(Deadline.nanos(timeout));
    return started(deadline).block(left(deadline));
  }

  @Override
  public Optional<Object> blockOptional() {
    return Optional.ofNullable(block());
  }

  @Override
  public Optional<Object> blockOptional(Duration timeout) {
    return Optional.ofNullable(block(timeout));
  }

  private Mono<Object> started(long deadline) {
    CompletableFuture<@Nullable Object> future = call.get();
    // Where blocking is forbidden, Reactor is about to say so.
    if (future instanceof CallFuture<?> pending && !Schedulers.isInNonBlockingThread()) {
      pending.serveUntil(deadline);
    }
    return Mono.fromFuture(future);
  }

  private static Duration left(long deadline) {
    return Duration.ofNanos(Math.max(Deadline.remaining(deadline), 0));
  }
}
