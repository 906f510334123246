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
import org.sdbus4j.internal.support.Threads;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;

/**
 * The future of an asynchronous call. Cancelling it forgets the call.
 *
 * <p>{@link Completions} makes any wait for it end. This class only spares the thread that runs
 * callbacks the delay of being found waiting: a wait on this future, or on one derived from it,
 * tells them at once.
 */
public final class CallFuture<T extends @Nullable Object> extends CompletableFuture<T> {
  private final Connection connection;

  /** The future that this one is derived from, or this one. */
  private final CallFuture<?> root;

  /** In a root that has no call: the method that made it. */
  private final @Nullable String event;

  /** In a root, until it is complete. */
  private volatile @Nullable PendingCall call;

  private CallFuture(Connection connection, @Nullable CallFuture<?> root, @Nullable String event) {
    this.connection = connection;
    this.root = root == null ? this : root;
    this.event = event;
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
    CallFuture<T> future = new CallFuture<>(connection, null, null);
    try {
      future.call =
          connection
              .calls()
              .callForFuture(
                  header, arguments, timeout, done -> future.finish(done, result, owner));
    } catch (BusException e) {
      future.completeExceptionally(e);
    }
    if (future.isDone()) {
      future.call = null;
    }
    connection.runLeftovers();
    return future;
  }

  /**
   * A future that only a later callback can complete. A callback that waits for it, or for one
   * derived from it, gets ELOOP and leaves it as it is.
   *
   * @param method names the source of the future in that error
   */
  public static <T extends @Nullable Object> CompletableFuture<T> ofEvent(
      Connection connection, String method) {
    return new CallFuture<>(connection, null, method);
  }

  @Override
  public <U extends @Nullable Object> CompletableFuture<U> newIncompleteFuture() {
    return new CallFuture<>(connection, root, null);
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    forgetCall();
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
    if (isDone()) {
      return;
    }
    if (root.event != null && !root.isDone()) {
      if (connection.isInCallback()) {
        throw new BusException(
            Errno.ELOOP,
            "A callback cannot wait for "
                + root.event
                + ", which only a later callback completes. Chain the next step with whenComplete");
      }
      connection.completions().awaitEvent(root, deadline);
    }
    connection.completions().join(this, root.call, deadline);
    if (!isDone() && connection.isInCallback() && Thread.currentThread().isInterrupted()) {
      // join() ignores interrupts, and a callback that goes on waiting holds up all others.
      BusException error = Threads.interrupted("waiting for a reply");
      root.forgetCall();
      root.completeExceptionally(error);
      completeExceptionally(error);
    }
  }

  private void forgetCall() {
    PendingCall started = call;
    if (started != null) {
      connection.calls().cancel(started);
    }
  }

  private void finish(PendingCall done, Function<PendingCall, T> result, Object owner) {
    try {
      if (isDone()) {
        done.discard();
      } else {
        complete(result.apply(done));
      }
    } catch (RuntimeException | Error e) {
      completeExceptionally(e);
    } finally {
      call = null;
      Reference.reachabilityFence(owner);
    }
  }
}
