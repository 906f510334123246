package org.sdbus4j.gvariant.internal;

import java.io.IOException;
import java.nio.channels.ByteChannel;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import org.sdbus4j.gvariant.UnixFd;

/**
 * The system calls behind {@link UnixFd}: a service, so that this module binds no native code.
 * Every new descriptor is close-on-exec.
 */
public interface DescriptorCalls {
  /** Returns a new descriptor for the same open file. */
  int duplicate(int descriptor);

  /** Closes the descriptor. */
  void close(int descriptor);

  /** See {@link UnixFd#open}. */
  UnixFd open(Path file, OpenOption... options) throws IOException;

  /** See {@link UnixFd#pipe}. */
  UnixFd.Pipe pipe() throws IOException;

  /** See {@link UnixFd#memfd}. */
  UnixFd memfd(String name) throws IOException;

  /** A channel that keeps its owner reachable, and is seekable if the descriptor is. */
  ByteChannel channel(UnixFd owner, Descriptor descriptor) throws IOException;
}
