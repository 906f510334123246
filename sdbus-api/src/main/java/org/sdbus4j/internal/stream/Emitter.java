package org.sdbus4j.internal.stream;

import org.jspecify.annotations.Nullable;

/** Where one subscriber's elements go. Both methods must be called from callbacks. */
public interface Emitter<T> {
  void next(T element);

  /** Ends the stream behind what it has buffered: with the error, or with null as completion. */
  void end(@Nullable Throwable error);
}
