package org.sdbus4j.linux.internal;

import java.io.IOException;

/** A system call that failed, with its errno. */
public final class ErrnoException extends IOException {
  private static final long serialVersionUID = 1L;

  private final int errno;

  /** Makes an exception that says what was tried and how libc describes the errno. */
  public ErrnoException(int errno, String attempt) {
    super(attempt + ": " + Libc.describe(errno));
    this.errno = errno;
  }

  /** The failure of this thread's last native call, whichever jnr library made it. */
  public static ErrnoException last(String attempt) {
    return new ErrnoException(Libc.errno(), attempt);
  }

  /** The positive errno. */
  public int errno() {
    return errno;
  }
}
