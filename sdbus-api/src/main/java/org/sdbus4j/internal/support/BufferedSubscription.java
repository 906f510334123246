package org.sdbus4j.internal.support;

import java.util.ArrayDeque;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.Overflow;
import org.sdbus4j.internal.message.BusMessage;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Operators;

/**
 * One subscriber's buffer and demand.
 *
 * <p>The subscriber hears of elements and of the end only in callbacks, even when it asks for more
 * from another thread. So the buffer needs no lock, and streams stay on the bus's executor.
 */
public final class BufferedSubscription<T> implements Subscription, Emitter<T> {
  private record Entry<T>(T element, int weight) {}

  private final Executor callbacks;
  private final long maxWeight;

  @SuppressWarnings("UnusedVariable") // It keeps the bus reachable while the stream runs.
  private final Object owner;

  private final Object label;
  private final Overflow overflow;
  private final ArrayDeque<Entry<T>> buffer = new ArrayDeque<>(1);
  private final AtomicLong demand = new AtomicLong();
  private final AtomicBoolean drainPosted = new AtomicBoolean();
  private final AtomicReference<@Nullable Runnable> stop = new AtomicReference<>();
  private long burst;
  private int largestBurst;
  private boolean done;
  private @Nullable Throwable error;
  private long bufferedWeight;
  private volatile @Nullable CoreSubscriber<? super T> subscriber;
  private volatile boolean subscribed;
  private volatile boolean backlog;

  public BufferedSubscription(
      Executor callbacks,
      long maxWeight,
      Object owner,
      Object label,
      Overflow overflow,
      CoreSubscriber<? super T> subscriber) {
    this.callbacks = callbacks;
    this.maxWeight = maxWeight;
    this.owner = owner;
    this.label = label;
    this.overflow = overflow;
    this.subscriber = subscriber;
  }

  /** Ends a subscriber whose source could not start. */
  public static void refuse(CoreSubscriber<?> subscriber, BusException cause) {
    if (ExpectedLoss.explains(cause)) {
      Operators.complete(subscriber);
    } else {
      Operators.error(subscriber, cause);
    }
  }

  /** Hands this subscription over. Until that is done, whatever arrives is held back. */
  public void begin(Runnable stopSource) {
    stop.set(stopSource);
    CoreSubscriber<? super T> target = subscriber;
    if (target != null) {
      target.onSubscribe(this);
    }
    subscribed = true;
    postDrain();
  }

  @Override
  public void request(long count) {
    if (Operators.validate(count)) {
      demand.accumulateAndGet(count, Operators::addCap);
      postDrain();
    }
  }

  @Override
  public void cancel() {
    subscriber = null;
    stopSource();
  }

  @Override
  public void next(T element) {
    next(element, element instanceof BusMessage message ? message.weight() : 0);
  }

  @Override
  public void next(T element, int weight) {
    CoreSubscriber<? super T> target = subscriber;
    if (target == null || done) {
      return;
    }
    if (backlog) {
      drain();
    }
    if (subscribed && buffer.isEmpty() && takeDemand()) {
      emit(element);
      return;
    }
    while (overflow.dropsOldest() && isFull()) {
      Operators.onDiscard(take(), target.currentContext());
    }
    if (isFull()) {
      BusException overflowed = overflowError();
      buffer.clear();
      end(overflowed);
    } else {
      buffer.add(new Entry<>(element, weight));
      bufferedWeight += weight;
    }
    // Raise the flag and then look at the demand; request() does the two the other way round.
    backlog = true;
    drain();
  }

  @Override
  public void allowBurst(int elements) {
    // Room for a snapshot and for its undoing, but not for ever more of them.
    largestBurst = buffer.isEmpty() ? elements : Math.max(largestBurst, elements);
    burst = buffer.isEmpty() ? elements : 2L * largestBurst;
  }

  @Override
  public void end(@Nullable Throwable cause) {
    if (!done) {
      done = true;
      error = ExpectedLoss.explains(cause) ? null : cause;
      backlog = true;
      stopSource();
      drain();
    }
  }

  private void postDrain() {
    if (backlog && subscribed && subscriber != null && !drainPosted.getAndSet(true)) {
      callbacks.execute(
          () -> {
            drainPosted.set(false);
            drain();
          });
    }
  }

  private void drain() {
    if (!subscribed) {
      return;
    }
    while (!buffer.isEmpty() && subscriber != null && takeDemand()) {
      emit(take());
    }
    CoreSubscriber<? super T> target = subscriber;
    if (target == null) {
      buffer.clear();
    } else if (buffer.isEmpty() && !done) {
      backlog = false;
    } else if (buffer.isEmpty()) {
      cancel();
      if (error == null) {
        target.onComplete();
      } else {
        target.onError(error);
      }
    }
  }

  /** A count alone would let a sender of large messages fill the heap. */
  private boolean isFull() {
    return buffer.size() >= overflow.capacity() + burst || bufferedWeight >= maxWeight;
  }

  private T take() {
    Entry<T> oldest = buffer.remove();
    bufferedWeight -= oldest.weight();
    return oldest.element();
  }

  private void emit(T element) {
    CoreSubscriber<? super T> target = subscriber;
    if (target != null) {
      target.onNext(element);
    }
  }

  private boolean takeDemand() {
    long wanted = demand.get();
    if (wanted > 0 && wanted != Long.MAX_VALUE) {
      demand.decrementAndGet();
    }
    return wanted > 0;
  }

  private void stopSource() {
    Runnable action = stop.getAndSet(null);
    if (action != null) {
      action.run();
    }
  }

  private BusException overflowError() {
    return new BusException(
        Errno.ENOBUFS,
        "The stream of "
            + label
            + " overflowed: its subscriber left "
            + buffer.size()
            + " elements unrequested"
            + (buffer.size() < overflow.capacity()
                ? ", which fill the builder's readQueueLimit. Request faster, or raise that"
                : ". Request faster, or choose another Overflow"));
  }
}
