package org.sdbus4j.embedded.internal.model;

/** Ends a command with an errno. It never leaves this package, so it has no stack trace. */
final class CommandException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  final KdbusErrno failure;

  CommandException(KdbusErrno failure) {
    super(failure.name(), null, false, false);
    this.failure = failure;
  }
}
