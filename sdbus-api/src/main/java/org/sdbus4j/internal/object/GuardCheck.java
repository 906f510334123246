package org.sdbus4j.internal.object;

import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Guard;

/**
 * Puts one call's requests to asynchronous guards, one after the other, and keeps the verdicts. The
 * call is then served as if the guards had answered at once. All of this runs in callbacks.
 */
final class GuardCheck {
  private final ServedCall call;
  private final Iterator<GuardRequest> unasked;
  private final Runnable serve;
  private final Map<GuardRequest, Verdict> verdicts = new HashMap<>();

  private GuardCheck(ServedCall call, List<GuardRequest> requests, Runnable serve) {
    this.call = call;
    this.unasked = requests.iterator();
    this.serve = serve;
  }

  /** Runs the last argument when all are answered. Objects may have come and gone by then. */
  static void start(ServedCall call, List<GuardRequest> requests, Runnable serve) {
    GuardCheck check = new GuardCheck(call, requests, serve);
    call.guardCheck = check;
    check.advance();
  }

  /** What was not asked about, since its object is newer than the check, is refused. */
  Verdict verdict(GuardRequest request) {
    return verdicts.getOrDefault(request, Verdict.NO);
  }

  private void advance() {
    while (unasked.hasNext()) {
      GuardRequest request = unasked.next();
      CompletableFuture<?> kept =
          AsyncGuard.ask(request.origin().guard, this, request)
              .thenAccept(verdict -> verdicts.put(request, verdict));
      if (!kept.isDone() || kept.isCompletedExceptionally()) {
        var unused = kept.whenComplete((none, error) -> goOn(error));
        return;
      }
    }
    call.unwatch();
    serve.run();
  }

  private void goOn(@Nullable Throwable error) {
    try {
      if (error != null) {
        throw error;
      }
      advance();
    } catch (Throwable e) {
      call.failWith(ServedInterface.unwrap(e));
    }
  }

  /** Asks the application. If the answer is not there yet, the call waits for it. */
  CompletableFuture<Verdict> await(
      GuardRequest request,
      Function<? super Guard.Request, ? extends CompletionStage<Boolean>> question) {
    if (call.isAnswered() || call.isUnwanted()) {
      return CompletableFuture.completedFuture(Verdict.NO);
    }
    // Having no room fails the call. As a refusal, it would only make a list shorter.
    call.server.waiting.requireRoom(call);
    // The application's stage may never end, and holds only this, which is cancelled to let go.
    CompletableFuture<Boolean> answer = new CompletableFuture<>();
    try {
      relay(call.lendTo(() -> question.apply(request)), answer);
    } catch (RuntimeException e) {
      answer.completeExceptionally(e);
    }
    if (answer.isDone()) {
      return CompletableFuture.completedFuture(read(answer));
    }
    CompletableFuture<Verdict> verdict = new CompletableFuture<>();
    call.server.waiting.awaitGuard(call, answer, () -> verdict.complete(read(answer)));
    return verdict;
  }

  private static void relay(CompletionStage<Boolean> from, CompletableFuture<Boolean> to) {
    Objects.requireNonNull(from, "The guard returned null instead of a stage")
        .whenComplete(
            (allowed, error) -> {
              if (error == null) {
                to.complete(allowed);
              } else {
                to.completeExceptionally(new CompletionException(error));
              }
            });
  }

  private Verdict read(CompletableFuture<Boolean> answer) {
    try {
      return Objects.requireNonNull(answer.join(), "The guard answered null")
          ? Verdict.YES
          : Verdict.NO;
    } catch (RuntimeException e) {
      return Verdict.ofFailure(call, e);
    }
  }
}
