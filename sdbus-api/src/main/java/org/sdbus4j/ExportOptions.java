package org.sdbus4j;

import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** How an object is served. Immutable. */
public final class ExportOptions {
  /** The bus's {@linkplain BusBuilder#defaultGuard default guard}, and one method at a time. */
  public static final ExportOptions DEFAULT = new ExportOptions(null, null);

  private final @Nullable Guard guard;
  private final @Nullable Executor executor;

  private ExportOptions(@Nullable Guard guard, @Nullable Executor executor) {
    this.guard = guard;
    this.executor = executor;
  }

  /** Sets who may use the object. */
  public ExportOptions withGuard(Guard guard) {
    return new ExportOptions(Objects.requireNonNull(guard, "guard"), executor);
  }

  /**
   * Runs the object's methods and setters on an executor, where {@link IncomingCall#current()}
   * works too. They may block there, and run side by side and in any order if the executor does
   * that. A call that the executor rejects gets LimitsExceeded. The bus never shuts it down.
   *
   * <p>Guards and getters still run as callbacks, so properties can be read while all threads are
   * busy. A slow getter should return a future.
   */
  public ExportOptions withExecutor(Executor executor) {
    return new ExportOptions(guard, Objects.requireNonNull(executor, "executor"));
  }

  /** The guard, unless it is the bus's default. */
  public Optional<Guard> guard() {
    return Optional.ofNullable(guard);
  }

  /** The executor, unless methods run as callbacks. */
  public Optional<Executor> executor() {
    return Optional.ofNullable(executor);
  }
}
