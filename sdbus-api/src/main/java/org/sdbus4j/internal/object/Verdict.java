package org.sdbus4j.internal.object;

import java.lang.System.Logger.Level;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Guard;
import org.sdbus4j.internal.typed.ErrorMap;

/**
 * What a guard said.
 *
 * @param broken whether it threw, after which no other part of a combination may let the caller in
 * @param error what a refused caller gets in place of AccessDenied
 */
record Verdict(boolean allowed, boolean broken, @Nullable BusException error) {
  static final Verdict YES = new Verdict(true, false, null);
  static final Verdict NO = new Verdict(false, false, null);

  /** Asks a guard that answers at once. */
  static Verdict of(Guard guard, GuardRequest request) {
    try {
      return guard.allows(request) ? YES : NO;
    } catch (RuntimeException e) {
      return broken(request.call(), e);
    }
  }

  /** Of an asynchronous guard that failed. */
  static Verdict ofFailure(ServedCall call, Throwable thrown) {
    try {
      return ErrorMap.of(List.of()).toError(ServedInterface.unwrap(thrown))
              instanceof BusException error
          ? new Verdict(false, false, error)
          : broken(call, thrown);
    } catch (BusException badName) {
      return broken(call, new IllegalStateException(badName.getMessage(), thrown));
    }
  }

  private static Verdict broken(ServedCall call, Throwable thrown) {
    call.log(thrown instanceof BusException ? Level.DEBUG : Level.ERROR, "the guard of ", thrown);
    return new Verdict(false, true, null);
  }

  boolean isRefusal() {
    return !allowed && !broken;
  }

  /** Of two refusals, the first that has an error of its own counts. */
  Verdict or(Verdict second) {
    return second.isRefusal() && error != null ? this : second;
  }

  BusException refusal(String what) {
    return error != null
        ? error
        : new BusException(ErrorNames.ACCESS_DENIED, "Access to " + what + " is not permitted");
  }
}
