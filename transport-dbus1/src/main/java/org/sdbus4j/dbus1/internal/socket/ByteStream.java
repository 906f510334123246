package org.sdbus4j.dbus1.internal.socket;

import java.io.IOException;
import java.util.Collection;
import java.util.List;
import org.sdbus4j.Credentials;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.linux.internal.DescriptorsDroppedException;
import org.sdbus4j.spi.Transport;

/**
 * A two-way stream of bytes, and perhaps of descriptors, that blocks only in {@link #await} and
 * {@link #watch}. The roles of threads, and the methods that have a namesake there, are those of
 * {@link Transport}.
 */
public interface ByteStream {
  /** How many descriptors one write can carry; 0 if this kind of stream has none. */
  int maxDescriptors();

  /** Why the connection passes no descriptors, if it passes none. */
  default String whyNoDescriptors() {
    return "the two ends did not both agree to it";
  }

  /** What the other end has said outside the stream, to append to an error; or nothing. */
  default String remarks() {
    return "";
  }

  /** Whether the other end is known not to have read all that was written. */
  default boolean hasUnreadOutput() {
    return false;
  }

  Credentials peerCredentials();

  /**
   * Writer: writes some of the bytes. The descriptors go with the first, and stay the caller's.
   *
   * @return how many bytes went; 0, with no descriptor sent, if none fit
   */
  int write(byte[] source, int offset, int length, List<UnixFd> descriptors) throws IOException;

  /**
   * Reader: reads at most {@code length} bytes, and none ahead. Descriptors that came with them are
   * added to the collection and are the caller's, even on failure.
   *
   * @return how many bytes came; 0 if there are none yet; -1 at the end of the stream
   * @throws DescriptorsDroppedException if the bytes came without their descriptors
   */
  int read(byte[] target, int offset, int length, Collection<UnixFd> descriptors)
      throws IOException;

  void endOutput() throws IOException;

  /** Reader: waits for input or for room to write, and says whether to read. */
  boolean await(boolean input, boolean output, long timeoutNanos) throws IOException;

  /** Any thread: whether the other end is known to have closed, even if input is unread. */
  default boolean isHungUp() {
    return false;
  }

  void wakeReader();

  boolean watch(long timeoutNanos) throws IOException;

  void muteWatcher(boolean muted);

  void wakeWatcher();

  void close();
}
