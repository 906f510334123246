package org.sdbus4j.internal.connection;

import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the calls that the library has pending by itself. A system bus allows a connection 128, so
 * hundreds of streams that start at once take turns, and leave room for the application's calls.
 *
 * <p>A service gets another place only while it has fewer than are free. One that stalls thus keeps
 * at most half of what it found, and it takes seven of them to hold up the rest.
 */
public final class CallWindow {
  private static final int SIZE = 64;

  private final Connection connection;
  private final Map<@Nullable String, Share> shares = new HashMap<>();

  /** The shares that have tasks waiting, in the order of their turns. */
  private final Set<Share> line = new LinkedHashSet<>();

  private int free = SIZE;

  private static final class Share {
    final Queue<Runnable> waiting = new ArrayDeque<>(1);
    int taken;
  }

  public CallWindow(Connection connection) {
    this.connection = connection;
  }

  /** Takes a place now, or else returns false and runs the task as a callback once it has one. */
  public synchronized boolean enter(@Nullable String service, Runnable later) {
    Share share = shares.computeIfAbsent(service, unused -> new Share());
    if (share.waiting.isEmpty() && take(share)) {
      return true;
    }
    share.waiting.add(later);
    line.add(share);
    return false;
  }

  /** Gives a place up. */
  public void leave(@Nullable String service) {
    synchronized (this) {
      free++;
      shares.computeIfPresent(
          service, (name, share) -> --share.taken == 0 && share.waiting.isEmpty() ? null : share);
    }
    for (Runnable next = admit(); next != null; next = admit()) {
      connection.execute(next);
    }
  }

  private synchronized @Nullable Runnable admit() {
    if (free == 0) {
      return null;
    }
    for (Share share : line) {
      if (take(share)) {
        Runnable next = share.waiting.remove();
        rejoin(share);
        return next;
      }
    }
    return null;
  }

  private void rejoin(Share share) {
    line.remove(share);
    if (!share.waiting.isEmpty()) {
      line.add(share);
    }
  }

  private boolean take(Share share) {
    if (share.taken >= free) {
      return false;
    }
    share.taken++;
    free--;
    return true;
  }
}
