package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Abi.F_DUPFD_CLOEXEC;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.ByteChannel;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.internal.Descriptor;
import org.sdbus4j.gvariant.internal.DescriptorCalls;

/** Works on descriptors with libc, which is loaded at the first call. */
public final class LibcDescriptorCalls implements DescriptorCalls {

  /** A duplicate must never pose as standard input, output or error. */
  private static final int LOWEST_NUMBER = 3;

  @Override
  public int duplicate(int descriptor) {
    int copy = Libc.fcntl(descriptor, F_DUPFD_CLOEXEC, LOWEST_NUMBER);
    if (copy < 0) {
      ErrnoException failure = ErrnoException.last("Cannot duplicate a file descriptor");
      throw new UncheckedIOException(failure.getMessage(), failure);
    }
    return copy;
  }

  @Override
  public void close(int descriptor) {
    // Linux frees the number whatever the result, so a retry could close someone else's file.
    Libc.close(descriptor);
  }

  @Override
  public UnixFd open(Path file, OpenOption... options) throws IOException {
    requireNativeCode();
    return NewDescriptors.open(file, options);
  }

  @Override
  public UnixFd.Pipe pipe() throws IOException {
    requireNativeCode();
    return NewDescriptors.pipe();
  }

  @Override
  public UnixFd memfd(String name) throws IOException {
    requireNativeCode();
    return NewDescriptors.memfd(name);
  }

  @Override
  public ByteChannel channel(UnixFd owner, Descriptor descriptor) throws IOException {
    requireNativeCode();
    return DescriptorChannel.of(owner, descriptor);
  }

  private static void requireNativeCode() throws IOException {
    String failure = NativeCode.failure();
    if (failure != null) {
      throw new IOException("Cannot use file descriptors, since " + failure);
    }
  }
}
