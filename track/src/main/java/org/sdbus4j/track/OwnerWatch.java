package org.sdbus4j.track;

import java.lang.System.Logger.Level;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.Slot;
import org.sdbus4j.internal.support.OwnerBeliefs;

/**
 * The changes of owner on one bus, for all its tracks.
 *
 * <p>A system bus allows a connection 512 match rules, so there is one rule for all names, which is
 * on the bus for as long as any name is followed. Listeners are called with no lock held.
 */
final class OwnerWatch {
  interface Listener {
    void ownerChanged(String name, long sequence);

    /** Changes may have gone unnoticed, and this is the name's owner; empty for none. */
    default void ownerChecked(String name, String owner, long sequence) {}

    /** The connection has ended: it was lost, or with null, closed. */
    default void cutOff(@Nullable BusException loss) {}
  }

  private static final String DRIVER = "org.freedesktop.DBus";
  private static final String DRIVER_PATH = "/org/freedesktop/DBus";
  private static final MatchRule RULE =
      MatchRule.signal(DRIVER, DRIVER_PATH, DRIVER, "NameOwnerChanged");

  /** A watch reaches its bus only through open tracks, so the key can go once they are closed. */
  private static final Map<Bus, OwnerWatch> WATCHES = new WeakHashMap<>();

  private final Set<Listener> members = new LinkedHashSet<>();
  private final Map<String, Set<Listener>> followers = new HashMap<>();
  private @Nullable Slot match;
  private long losses;
  private boolean cutOff;
  private @Nullable BusException loss;

  private OwnerWatch() {}

  @SuppressWarnings("FutureReturnValueIgnored") // cutOff() takes both outcomes and throws nothing.
  static OwnerWatch of(Bus bus) {
    synchronized (WATCHES) {
      OwnerWatch existing = WATCHES.get(bus);
      if (existing != null) {
        return existing;
      }
      OwnerWatch watch = new OwnerWatch();
      WATCHES.put(bus, watch);
      // If the bus has ended this runs here, as no callback, so no track may have joined yet.
      bus.whenClosed().whenComplete((unused, error) -> watch.retire(error));
      return watch;
    }
  }

  /** Leaves the table, where a track that was never closed would keep the bus for good. */
  private void retire(@Nullable Throwable error) {
    synchronized (WATCHES) {
      WATCHES.values().remove(this);
    }
    cutOff(error);
  }

  synchronized void join(Listener listener) {
    members.add(listener);
  }

  synchronized void leave(Listener listener) {
    members.remove(listener);
  }

  synchronized void follow(String name, Listener listener) {
    // Most names have one follower, and an immutable set of one is a fifth of the memory to touch.
    Set<Listener> listeners = followers.putIfAbsent(name, Set.of(listener));
    if (listeners != null) {
      Set<Listener> more = listeners.size() == 1 ? new LinkedHashSet<>(listeners) : listeners;
      more.add(listener);
      followers.put(name, more);
    }
  }

  synchronized void unfollow(String name, Listener listener) {
    Set<Listener> listeners = followers.get(name);
    if (listeners != null && listeners.contains(listener)) {
      if (listeners.size() == 1) {
        followers.remove(name);
      } else if (listeners.remove(listener) && listeners.size() == 1) {
        followers.put(name, Set.copyOf(listeners));
      }
    }
    if (followers.isEmpty() && match != null) {
      match.close(); // It floats, so this neither blocks nor runs a callback.
      match = null;
    }
  }

  synchronized boolean isCutOff() {
    return cutOff;
  }

  synchronized @Nullable BusException loss() {
    return loss;
  }

  /** Starts to follow a name whose owner is not known yet. */
  Inquiry inquire(Bus bus, String name) {
    Inquiry inquiry = new Inquiry(bus, name);
    follow(name, inquiry);
    return inquiry;
  }

  private void subscribe(Bus bus) {
    synchronized (this) {
      if (match != null) {
        return;
      }
    }
    // This blocks, so threads may race to get here. The bus object sends the rule only once.
    Slot added = bus.addMatch(RULE, new News(), checkFollows -> {}).setFloating(true);
    synchronized (this) {
      if (match == null) {
        match = added;
        return;
      }
    }
    added.close();
  }

  private void changed(Message signal) {
    String name = signal.reader().readString();
    List<Listener> listeners;
    synchronized (this) {
      listeners = List.copyOf(followers.getOrDefault(name, Set.of()));
      // An inquiry must hear of this under the lock: its track may join the followers right after.
      for (Listener listener : listeners) {
        if (listener instanceof Inquiry inquiry) {
          inquiry.lastChange = signal.sequence();
        }
      }
    }
    for (Listener listener : listeners) {
      guard(() -> listener.ownerChanged(name, signal.sequence()));
    }
  }

  /** The match's handler. After a loss, the bus checks the names that are followed here. */
  private final class News implements Consumer<Message>, OwnerBeliefs {
    @Override
    public void accept(Message signal) {
      changed(signal);
    }

    @Override
    public Collection<String> namesToCheck() {
      synchronized (OwnerWatch.this) {
        losses++;
        return List.copyOf(followers.keySet());
      }
    }

    @Override
    public void checked(String name, String owner, long sequence) {
      List<Listener> listeners;
      synchronized (OwnerWatch.this) {
        losses++; // An inquiry that is open now would join the followers too late for this.
        listeners = List.copyOf(followers.getOrDefault(name, Set.of()));
      }
      for (Listener listener : listeners) {
        guard(() -> listener.ownerChecked(name, owner, sequence));
      }
    }
  }

  private void cutOff(@Nullable Throwable error) {
    BusException cause = error != null && error.getCause() instanceof BusException e ? e : null;
    List<Listener> listeners;
    synchronized (this) {
      cutOff = true;
      loss = cause;
      listeners = List.copyOf(members);
    }
    for (Listener listener : listeners) {
      guard(() -> listener.cutOff(cause));
    }
  }

  /** One track's handler must not keep the news from the others. */
  static void guard(Runnable callback) {
    try {
      callback.run();
    } catch (Throwable e) {
      System.getLogger("org.sdbus4j").log(Level.ERROR, "The handler of a track threw", e);
    }
  }

  /** The question whether a name is there, and the changes that come while it is open. */
  final class Inquiry implements Listener, AutoCloseable {
    private final Bus bus;
    private final String name;
    private long lastChange;
    private long lossesBefore;

    private Inquiry(Bus bus, String name) {
      this.bus = bus;
      this.name = name;
    }

    /** Returns the answer that holds the name's owner, or throws. */
    Message ask() {
      bus.uniqueName(); // Refuses a direct connection.
      // Subscribe before asking for the owner, or a peer that leaves in between is never noticed.
      subscribe(bus);
      synchronized (OwnerWatch.this) {
        lossesBefore = losses;
      }
      return bus.call(DRIVER, DRIVER_PATH, DRIVER, "GetNameOwner", "s", name);
    }

    /** Whether that answer may be out of date. The watch's lock must be held. */
    boolean changedAfter(long sequence) {
      if (cutOff) {
        throw new BusException(Errno.ECONNRESET, "The connection ended while adding " + name, loss);
      }
      return lastChange > sequence || losses != lossesBefore;
    }

    @Override
    public void ownerChanged(String changed, long sequence) {}

    @Override
    public void close() {
      unfollow(name, this);
    }
  }
}
