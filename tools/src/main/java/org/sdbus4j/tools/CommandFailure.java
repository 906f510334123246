package org.sdbus4j.tools;

import org.jspecify.annotations.Nullable;

/** Ends the command with exit code 1 and its message as one line on the standard error. */
public final class CommandFailure extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** Makes a failure whose message names the cause and the way out. */
  public CommandFailure(String message) {
    super(message);
  }

  /** Makes a failure, with what led to it. */
  public CommandFailure(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
