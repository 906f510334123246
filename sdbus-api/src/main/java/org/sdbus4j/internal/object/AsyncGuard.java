package org.sdbus4j.internal.object;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.sdbus4j.Guard;

/**
 * A guard with a part that answers later. Its verdict never fails, and completes in a callback, so
 * each further part is asked in one too.
 */
public final class AsyncGuard implements Guard {
  private final BiFunction<GuardCheck, GuardRequest, CompletableFuture<Verdict>> decision;
  private final boolean guardsReads;

  private AsyncGuard(
      BiFunction<GuardCheck, GuardRequest, CompletableFuture<Verdict>> decision,
      boolean guardsReads) {
    this.decision = decision;
    this.guardsReads = guardsReads;
  }

  public static Guard of(Function<? super Request, ? extends CompletionStage<Boolean>> question) {
    return new AsyncGuard((check, request) -> check.await(request, question), true);
  }

  public static boolean isEither(Guard first, Guard second) {
    return first instanceof AsyncGuard || second instanceof AsyncGuard;
  }

  public static Guard either(Guard first, Guard second) {
    return new AsyncGuard(
        (check, request) ->
            ask(first, check, request)
                .thenCompose(
                    verdict ->
                        verdict.isRefusal()
                            ? ask(second, check, request).thenApply(verdict::or)
                            : CompletableFuture.completedFuture(verdict)),
        first.guardsReads() && second.guardsReads());
  }

  public static Guard both(Guard first, Guard second) {
    return new AsyncGuard(
        (check, request) ->
            ask(first, check, request)
                .thenCompose(
                    verdict ->
                        verdict.allowed()
                            ? ask(second, check, request)
                            : CompletableFuture.completedFuture(verdict)),
        first.guardsReads() || second.guardsReads());
  }

  static CompletableFuture<Verdict> ask(Guard guard, GuardCheck check, GuardRequest request) {
    if (!(guard instanceof AsyncGuard async)) {
      return CompletableFuture.completedFuture(Verdict.of(guard, request));
    }
    return request.action() == Action.READ && !async.guardsReads
        ? CompletableFuture.completedFuture(Verdict.YES)
        : async.decision.apply(check, request);
  }

  @Override
  public boolean allows(Request request) {
    throw new IllegalStateException(
        "An asynchronous guard cannot answer at once. Combine it with and(), or() or except(),"
            + " instead of calling allows() from another guard");
  }

  @Override
  public boolean guardsReads() {
    return guardsReads;
  }

  @Override
  public Guard exceptReads() {
    return new AsyncGuard(decision, false);
  }
}
