package org.sdbus4j;

import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Options for an exported object. Immutable. */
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
   * works too. They may block there, and run concurrently and in any order if the executor allows
   * that. A call that the executor rejects gets LimitsExceeded. The bus never shuts the executor
   * down.
   *
   * <p>A reply from the executor does not wait for callbacks. So it can be sent before the
   * InterfacesAdded signal of an object that the method exported.
   *
   * <p>Guards and getters still run as callbacks, so properties can be read while all threads are
   * busy. A slow getter should return a future.
   */
  public ExportOptions withExecutor(Executor executor) {
    return new ExportOptions(guard, Objects.requireNonNull(executor, "executor"));
  }

  /** The guard, or empty for the bus's default guard. */
  public Optional<Guard> guard() {
    return Optional.ofNullable(guard);
  }

  /** The executor, or empty if methods run as callbacks. */
  public Optional<Executor> executor() {
    return Optional.ofNullable(executor);
  }
}
