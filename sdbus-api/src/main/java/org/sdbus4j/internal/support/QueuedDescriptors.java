package org.sdbus4j.internal.support;

import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.UnixFd;

/** The descriptors of a message that has to wait, while its sender may close its own. */
public final class QueuedDescriptors {
  private QueuedDescriptors() {}

  /** Duplicates all of them, or none and refuses the message. */
  public static List<UnixFd> duplicate(List<UnixFd> descriptors) {
    List<UnixFd> copies = new ArrayList<>(descriptors.size());
    try {
      for (UnixFd descriptor : descriptors) {
        copies.add(descriptor.duplicate());
      }
      return copies;
    } catch (UncheckedIOException e) {
      throw new BusException(
          Errno.EMFILE,
          "The message was not sent: it has to wait, and its descriptors do not fit this process's"
              + " limit of open files (ulimit -n)",
          e);
    } finally {
      if (copies.size() < descriptors.size()) {
        copies.forEach(UnixFd::close);
      }
    }
  }
}
