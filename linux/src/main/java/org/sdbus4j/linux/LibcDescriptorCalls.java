package org.sdbus4j.linux;

import java.io.UncheckedIOException;
import org.sdbus4j.gvariant.internal.DescriptorCalls;

/** Duplicates and closes descriptors with libc, which is loaded at the first call. */
public final class LibcDescriptorCalls implements DescriptorCalls {
  private static final int F_DUPFD_CLOEXEC = 1030;

  /** A duplicate must never pose as standard input, output or error. */
  private static final int LOWEST_NUMBER = 3;

  @Override
  public int duplicate(int descriptor) {
    int copy = Libc.C.fcntl(descriptor, F_DUPFD_CLOEXEC, LOWEST_NUMBER);
    if (copy < 0) {
      ErrnoException failure = ErrnoException.last("Cannot duplicate a file descriptor");
      throw new UncheckedIOException(failure.getMessage(), failure);
    }
    return copy;
  }

  @Override
  public void close(int descriptor) {
    // Linux frees the number whatever the result, so a retry could close someone else's file.
    Libc.C.close(descriptor);
  }
}
