package org.sdbus4j.internal.connection;

import java.lang.ref.Reference;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;

/**
 * The future of an asynchronous call. Cancelling it forgets the call.
 *
 * <p>Its completion is a callback, so the thread that runs callbacks would wait for it for ever.
 * Such a wait, on this future or one derived from it, reads the reply as a blocking call would, and
 * then the replies to the calls that {@code thenCompose} has chained to it.
 */
public final class CallFuture<T extends @Nullable Object> extends CompletableFuture<T> {
  private volatile Origin origin;

  /** The calls that a future's completion waits for. */
  private interface Origin {
    /**
     * On the thread that runs callbacks, sees those calls to their end, unless the deadline comes
     * first.
     */
    void readAhead(long deadline);
  }

  private CallFuture(Origin origin) {
    this.origin = origin;
  }

  /**
   * Starts a call.
   *
   * @param owner kept reachable until the call ends
   * @param result makes the future's value, or throws its failure
   */
  public static <T extends @Nullable Object> CompletableFuture<T> start(
      Connection connection,
      Object owner,
      Header header,
      Arguments arguments,
      long timeout,
      Function<PendingCall, T> result) {
    Source<T> source = new Source<>(connection, owner, result);
    try {
      source.call = connection.calls().callAsync(header, arguments, timeout, source::complete);
    } catch (BusException e) {
      source.future.completeExceptionally(e);
    }
    connection.runLeftovers();
    return source.future;
  }

  /**
   * A future that only a later callback can complete, with no reply to read ahead. A callback that
   * waits for it, or for one derived from it, gets ELOOP and leaves it as it is.
   *
   * @param method names the source of the future in that error
   */
  public static <T extends @Nullable Object> CompletableFuture<T> ofEvent(
      Connection connection, String method) {
    return new Event<T>(connection, method).future;
  }

  @Override
  public <U extends @Nullable Object> CompletableFuture<U> newIncompleteFuture() {
    return new CallFuture<>(origin);
  }

  @Override
  public <U extends @Nullable Object> CompletableFuture<U> thenCompose(
      Function<? super T, ? extends CompletionStage<U>> next) {
    Objects.requireNonNull(next);
    Composition composition = new Composition(origin);
    CompletableFuture<U> composed = super.thenCompose(value -> composition.then(next.apply(value)));
    ((CallFuture<U>) composed).origin = composition;
    return composed;
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    if (origin instanceof Source<?> source && source.future == this) {
      source.cancel();
    }
    return super.cancel(mayInterruptIfRunning);
  }

  @Override
  public T join() {
    readAhead(Deadline.after(Deadline.NEVER));
    return super.join();
  }

  @Override
  public T get() throws InterruptedException, ExecutionException {
    readAhead(Deadline.after(Deadline.NEVER));
    return super.get();
  }

  @Override
  public T get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    long deadline = Deadline.after(Math.min(unit.toNanos(timeout), Deadline.NEVER));
    readAhead(deadline);
    return super.get(Deadline.remaining(deadline), TimeUnit.NANOSECONDS);
  }

  /** What any wait for this future has to do first. It returns at once on most threads. */
  public void readAhead(long deadline) {
    if (!isDone()) {
      origin.readAhead(deadline);
    }
  }

  /** The calls before a {@code thenCompose}, and once they have ended, those that it started. */
  private static final class Composition implements Origin {
    private volatile @Nullable Origin current;

    Composition(Origin first) {
      current = first;
    }

    <S extends CompletionStage<?>> S then(S stage) {
      current = stage instanceof CallFuture<?> call ? call.origin : null;
      return stage;
    }

    @Override
    public void readAhead(long deadline) {
      Origin read = null;
      for (Origin next = current; next != null && next != read; next = current) {
        next.readAhead(deadline);
        read = next;
      }
    }
  }

  private static final class Event<T extends @Nullable Object> implements Origin {
    private final Connection connection;
    private final String method;
    private final CallFuture<T> future = new CallFuture<>(this);

    Event(Connection connection, String method) {
      this.connection = connection;
      this.method = method;
    }

    @Override
    public void readAhead(long deadline) {
      if (!future.isDone() && connection.isInCallback()) {
        throw new BusException(
            Errno.ELOOP,
            "A callback cannot wait for "
                + method
                + ", which only a later callback completes. Chain the next step with whenComplete");
      }
    }
  }

  private static final class Source<T extends @Nullable Object> implements Origin {
    private final Connection connection;
    private final Object owner;
    private final Function<PendingCall, T> result;
    private final CallFuture<T> future = new CallFuture<>(this);
    private volatile @Nullable PendingCall call;

    Source(Connection connection, Object owner, Function<PendingCall, T> result) {
      this.connection = connection;
      this.owner = owner;
      this.result = result;
    }

    void complete(PendingCall done) {
      if (!future.isDone()) {
        try {
          future.complete(result.apply(done));
        } catch (RuntimeException | Error e) {
          future.completeExceptionally(e);
        } finally {
          Reference.reachabilityFence(owner);
        }
      }
    }

    void cancel() {
      PendingCall started = call;
      if (started != null) {
        connection.calls().cancel(started);
      }
    }

    @Override
    public void readAhead(long deadline) {
      PendingCall started = call;
      if (future.isDone() || started == null || !connection.holdsUpCallbacks()) {
        return;
      }
      Calls calls = connection.calls();
      if (calls.await(started, Deadline.remaining(deadline))) {
        connection.runAhead(() -> complete(started));
      } else if (Thread.currentThread().isInterrupted()) {
        // join() ignores interrupts, and nobody else could complete the future.
        calls.cancel(started);
        future.completeExceptionally(
            new BusException(Errno.EINTR, "Interrupted while waiting for a reply"));
      }
    }
  }
}
