package org.sdbus4j.gvariant;

import org.jspecify.annotations.Nullable;

/** Thrown for an invalid type string, value or byte sequence. The message gives the cause. */
public final class ValueException extends IllegalArgumentException {
  private static final long serialVersionUID = 1L;

  /** Makes an exception whose message names the fault. */
  public ValueException(String message) {
    super(message);
  }

  /** Makes an exception whose message names the fault, with what led to it. */
  public ValueException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
