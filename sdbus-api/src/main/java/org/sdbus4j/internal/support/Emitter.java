package org.sdbus4j.internal.support;

import org.jspecify.annotations.Nullable;

/** Where one subscriber's elements go. All methods must be called from callbacks. */
public interface Emitter<T> {
  void next(T element);

  /** The same, for an element that keeps about so many bytes alive while it is buffered. */
  default void next(T element, int weight) {
    next(element);
  }

  /** Lets the buffer hold that many more, since a snapshot that comes all at once is no lag. */
  default void allowBurst(int elements) {}

  /** Ends the stream behind what it has buffered: with the error, or with null as completion. */
  void end(@Nullable Throwable error);
}
