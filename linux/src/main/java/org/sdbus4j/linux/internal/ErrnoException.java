package org.sdbus4j.linux.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;

/** A system call that failed, with its errno. */
public final class ErrnoException extends IOException {
  private static final long serialVersionUID = 1L;

  private final int errno;

  /** Makes an exception that says what was tried and how libc describes the errno. */
  public ErrnoException(int errno, String attempt) {
    super(attempt + ": " + describe(errno));
    this.errno = errno;
  }

  /** The failure of this thread's last native call, ours or one of jnr-unixsocket. */
  public static ErrnoException last(String attempt) {
    return new ErrnoException(NativeFunction.errno(), attempt);
  }

  /** The positive errno. */
  public int errno() {
    return errno;
  }

  static String describe(int errno) {
    long text = Messages.STRERROR.call(errno);
    return new String(NativeMemory.RAW.getZeroTerminatedByteArray(text), UTF_8);
  }

  /** Apart, so that this exception's class can be initialised without native code. */
  private static final class Messages {
    static final NativeFunction STRERROR = new NativeFunction("w:w", "strerror");
  }
}
