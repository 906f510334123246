package org.sdbus4j.embedded.internal.model;

/** Ends a command with an errno. It never leaves this package, so it has no stack trace. */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1L;

  final Failure failure;

  Refusal(Failure failure) {
    super(failure.name(), null, false, false);
    this.failure = failure;
  }
}
