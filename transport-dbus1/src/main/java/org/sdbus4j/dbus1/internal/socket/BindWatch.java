package org.sdbus4j.dbus1.internal.socket;

import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.StandardWatchEventKinds;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.linux.internal.ErrnoException;

/**
 * Waits for a socket that nobody listens on yet, by watching the deepest of its folders that
 * exists.
 *
 * <p>Some steps raise no event there: a listen after the bind, a mount, an abstract name. So it
 * also tries again after pauses that double up to a second.
 */
final class BindWatch {
  private static final long SHORTEST_PAUSE = 2_000_000;
  private static final long LONGEST_PAUSE = 1_000_000_000;

  private BindWatch() {}

  static ByteStream connect(UnixAddress socket, boolean descriptors, ConnectDeadline deadline)
      throws IOException {
    ByteStream stream = tryConnect(socket, descriptors, deadline);
    if (stream != null) {
      return stream;
    }
    try (WatchService changes = FileSystems.getDefault().newWatchService()) {
      long pause = SHORTEST_PAUSE;
      while (true) {
        // Watch before trying, or a socket that appears in between is noticed late.
        WatchKey watched = watch(socket.file(), changes);
        stream = tryConnect(socket, descriptors, deadline);
        if (stream != null) {
          return stream;
        }
        long left = deadline.remaining("a server to listen on " + socket.name());
        WatchKey changed = changes.poll(Math.min(left, pause), TimeUnit.NANOSECONDS);
        pause = changed == null ? Math.min(2 * pause, LONGEST_PAUSE) : SHORTEST_PAUSE;
        if (watched != null) {
          watched.cancel();
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new BusException(Errno.EINTR, "Interrupted while waiting for " + socket.name(), e);
    }
  }

  private static @Nullable WatchKey watch(@Nullable Path file, WatchService changes) {
    Path folder = file == null ? null : file.toAbsolutePath().getParent();
    for (; folder != null; folder = folder.getParent()) {
      try {
        return folder.register(changes, StandardWatchEventKinds.ENTRY_CREATE);
      } catch (IOException missing) {
        // Its parent will tell when it is made.
      }
    }
    return null;
  }

  private static @Nullable ByteStream tryConnect(
      UnixAddress socket, boolean descriptors, ConnectDeadline deadline) throws IOException {
    try {
      return socket.connectNow(descriptors, deadline);
    } catch (ErrnoException e) {
      if (!isAbsence(e.errno())) {
        throw e;
      }
    } catch (BusException e) {
      if (!isAbsence(e.errno())) {
        throw e;
      }
    }
    return null;
  }

  private static boolean isAbsence(int errno) {
    return errno == Errno.ENOENT || errno == Errno.ECONNREFUSED;
  }
}
