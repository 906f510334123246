package org.sdbus4j.linux.internal;

import java.io.IOException;

/**
 * A read that brought its bytes, but none of the descriptors that were sent with them. The stream
 * is intact, so a reader that knows which message they were for can go on.
 */
public final class DescriptorsDroppedException extends IOException {
  private static final long serialVersionUID = 1L;

  private final int bytesRead;

  /** Makes the exception for a read of so many bytes. */
  public DescriptorsDroppedException(int bytesRead) {
    super(
        "The kernel dropped descriptors that were sent to this process, most likely because it"
            + " has too many open files; raise its limit (ulimit -n)");
    this.bytesRead = bytesRead;
  }

  /** How many bytes are in the reader's array. */
  public int bytesRead() {
    return bytesRead;
  }
}
