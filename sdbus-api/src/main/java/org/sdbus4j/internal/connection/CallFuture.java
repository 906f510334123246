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
import org.sdbus4j.internal.support.Threads;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;

/**
 * The future of an asynchronous call. Cancelling it forgets the call.
 *
 * <p>{@link Completions} makes any wait for it end. This class adds a shortcut for the commonest
 * wait, in which the thread that runs callbacks joins a call or a {@code thenCompose} chain of
 * them: it knows those calls, so that thread completes them itself and with no delay.
 */
public final class CallFuture<T extends @Nullable Object> extends CompletableFuture<T> {
  private volatile Origin origin;

  /** What a future is known to wait for. */
  private interface Origin {
    /** If this thread holds that up, sees it to its end, unless the wait is over first. */
    void serve(CompletableFuture<?> awaited, long deadline);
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
      source.call = connection.calls().callForFuture(header, arguments, timeout, source::complete);
    } catch (BusException e) {
      source.future.completeExceptionally(e);
    }
    connection.runLeftovers();
    return source.future;
  }

  /**
   * A future that only a later callback can complete. A callback that waits for it, or for one
   * derived from it, gets ELOOP and leaves it as it is.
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
    long never = Deadline.after(Deadline.NEVER);
    boolean interrupted = false;
    // Outside a callback, join() outlasts an interrupt, as it does for any future.
    for (serveUntil(never); !isDone() && Thread.interrupted(); serveUntil(never)) {
      interrupted = true;
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
    return super.join();
  }

  @Override
  public T get() throws InterruptedException, ExecutionException {
    serveUntil(Deadline.after(Deadline.NEVER));
    return super.get();
  }

  @Override
  public T get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    long deadline = Deadline.after(Math.min(unit.toNanos(timeout), Deadline.NEVER));
    serveUntil(deadline);
    return super.get(Deadline.remaining(deadline), TimeUnit.NANOSECONDS);
  }

  /** What any wait for this future does first. It returns at once on most threads. */
  public void serveUntil(long deadline) {
    if (!isDone()) {
      origin.serve(this, deadline);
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
    public void serve(CompletableFuture<?> awaited, long deadline) {
      Origin served = null;
      for (Origin next = current; next != null && next != served; next = current) {
        next.serve(awaited, deadline);
        served = next;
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
    public void serve(CompletableFuture<?> awaited, long deadline) {
      if (future.isDone()) {
        return;
      }
      if (connection.isInCallback()) {
        throw new BusException(
            Errno.ELOOP,
            "A callback cannot wait for "
                + method
                + ", which only a later callback completes. Chain the next step with whenComplete");
      }
      connection
          .completions()
          .awaitEvent(() -> future.isDone() || awaited.isDone(), future, deadline);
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
      try {
        if (future.isDone()) {
          done.discard();
        } else {
          future.complete(result.apply(done));
        }
      } catch (RuntimeException | Error e) {
        future.completeExceptionally(e);
      } finally {
        Reference.reachabilityFence(owner);
      }
    }

    void cancel() {
      PendingCall started = call;
      if (started != null) {
        connection.calls().cancel(started);
      }
    }

    @Override
    public void serve(CompletableFuture<?> awaited, long deadline) {
      PendingCall started = call;
      if (future.isDone() || started == null) {
        return;
      }
      connection.completions().join(started, awaited, deadline);
      if (!future.isDone() && Thread.currentThread().isInterrupted() && connection.isInCallback()) {
        // join() ignores interrupts, and a callback that goes on waiting holds up all others.
        cancel();
        future.completeExceptionally(Threads.interrupted("waiting for a reply"));
      }
    }
  }
}
