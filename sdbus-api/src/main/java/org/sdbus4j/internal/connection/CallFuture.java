package org.sdbus4j.internal.connection;

import java.lang.ref.Reference;
import java.util.concurrent.CompletableFuture;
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
 * <p>Its completion is a callback, so a callback that waited for it would wait for ever. Such a
 * wait, on this future or one derived from it, reads the reply as a blocking call would.
 */
public final class CallFuture<T extends @Nullable Object> extends CompletableFuture<T> {
  private final Source<?> source;

  private CallFuture(Source<?> source) {
    this.source = source;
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
    connection.settle();
    return source.future;
  }

  @Override
  public <U extends @Nullable Object> CompletableFuture<U> newIncompleteFuture() {
    return new CallFuture<>(source);
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    PendingCall call = source.call;
    if (source.future == this && call != null) {
      source.connection.calls().cancel(call);
    }
    return super.cancel(mayInterruptIfRunning);
  }

  @Override
  public T join() {
    source.readIfInCallback(Deadline.NEVER);
    return super.join();
  }

  @Override
  public T get() throws InterruptedException, ExecutionException {
    source.readIfInCallback(Deadline.NEVER);
    return super.get();
  }

  @Override
  public T get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    long deadline = Deadline.after(Math.min(unit.toNanos(timeout), Deadline.NEVER));
    source.readIfInCallback(Deadline.remaining(deadline));
    return super.get(Deadline.remaining(deadline), TimeUnit.NANOSECONDS);
  }

  private static final class Source<T extends @Nullable Object> {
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

    void readIfInCallback(long patience) {
      PendingCall started = call;
      if (future.isDone() || started == null || !connection.isInCallback()) {
        return;
      }
      Calls calls = connection.calls();
      if (calls.await(started, patience)) {
        complete(started);
      } else if (Thread.currentThread().isInterrupted()) {
        // join() ignores interrupts, and nobody else could complete the future.
        calls.cancel(started);
        future.completeExceptionally(
            new BusException(Errno.EINTR, "Interrupted while waiting for a reply"));
      }
    }
  }
}
