package org.sdbus4j.gvariant.internal;

/** The system calls behind {@code UnixFd}: a service, so that this module binds no native code. */
public interface DescriptorCalls {
  /** Returns a new close-on-exec descriptor for the same open file. */
  int duplicate(int descriptor);

  /** Closes the descriptor. */
  void close(int descriptor);
}
