package org.sdbus4j.internal.support;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The loss of a connection that another will replace. Streams complete at it, and calls fail. */
public final class ExpectedLoss extends IOException {
  private static final long serialVersionUID = 1;

  /** Deep enough for the library's own wrappers. A user's causes may form a ring. */
  private static final int MAX_DEPTH = 8;

  public ExpectedLoss(IOException fault) {
    super(fault.getMessage(), fault);
  }

  /** Whether an error comes from such a loss. */
  public static boolean explains(@Nullable Throwable error) {
    Throwable cause = error;
    for (int depth = 0; cause != null && depth < MAX_DEPTH; depth++) {
      if (cause instanceof ExpectedLoss) {
        return true;
      }
      cause = cause.getCause();
    }
    return false;
  }
}
