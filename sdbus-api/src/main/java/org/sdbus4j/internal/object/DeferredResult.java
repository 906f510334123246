package org.sdbus4j.internal.object;

import java.lang.System.Logger.Level;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.internal.typed.Operation.Site;

/**
 * Passes on what a method's future or Mono gives. It is all that the application's future holds of
 * the library, so that everything behind it can be dropped when the caller has gone.
 */
final class DeferredResult {
  private final Site site;
  private volatile @Nullable CompletableFuture<@Nullable Object> outcome;
  private volatile @Nullable ObjectServer abandonedBy;

  /** Ends the work that keeps the service from being idle. */
  private final Runnable endWork;

  private DeferredResult(
      Site site, CompletableFuture<@Nullable Object> outcome, @Nullable ServedCall serving) {
    this.endWork = serving == null ? () -> {} : serving.server.activity.hold();
    this.site = site;
    this.outcome = outcome;
  }

  /** Relays the result, which matters only until the caller of that call, if any, is gone. */
  @SuppressWarnings("FutureReturnValueIgnored") // The outcome takes both the value and the error.
  static void relay(
      Site site,
      Object deferred,
      CompletableFuture<@Nullable Object> outcome,
      @Nullable ServedCall call) {
    CompletableFuture<?> mono =
        deferred instanceof CompletionStage ? null : ServiceStreams.toFuture(deferred);
    CompletionStage<?> stage = mono == null ? (CompletionStage<?>) deferred : mono;
    ServedCall serving = ServedCall.serving();
    DeferredResult result = new DeferredResult(site, outcome, serving);
    stage.whenComplete(result::finish);
    if (serving == null || outcome.isDone()) {
      return;
    }
    // A method that watches its caller may never complete the future of one who has left.
    serving
        .gone()
        .thenRun(
            () -> {
              if (serving.isWatched()) {
                result.endWork.run();
              }
            });
    if (call == null) {
      return;
    }
    // A future may be shared, and the sender of a one-way call need not stay to have its work done.
    CompletableFuture<?> cancelled = call.message().hasFlag(MessageFlag.NO_REPLY) ? null : mono;
    ObjectServer server = call.server;
    call.gone()
        .thenRun(
            () -> {
              result.abandonedBy = cancelled == null ? server : null;
              result.outcome = null;
              if (cancelled != null) {
                result.endWork.run();
                cancelled.cancel(false);
              }
            });
  }

  private void finish(@Nullable Object value, @Nullable Throwable error) {
    CompletableFuture<@Nullable Object> waiting = outcome;
    ObjectServer server = abandonedBy;
    Throwable failure = error == null ? null : ServedInterface.failure(site, error);
    if (waiting != null && failure != null) {
      waiting.completeExceptionally(failure);
    } else if (waiting != null) {
      waiting.complete(value);
    } else if (server != null && failure != null && !(failure instanceof BusException)) {
      Level level = failure instanceof CancellationException ? Level.DEBUG : Level.ERROR;
      server.log(level, site + " failed after its caller had left", failure);
    }
    endWork.run();
  }
}
