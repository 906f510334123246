package org.sdbus4j.track;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.Message;
import org.sdbus4j.Overflow;
import org.sdbus4j.Slot;
import org.sdbus4j.internal.support.Emitter;
import reactor.core.publisher.Flux;

/**
 * A set of peers that removes each peer when it disconnects from the bus. Compare {@code
 * sd_bus_track}.
 *
 * <p>The handler runs as a callback of the bus each time the set becomes empty: the last peer was
 * removed or has disconnected, or this connection has ended. Another peer may have been added by
 * the time the handler runs. It does not run for a track that never had a peer, or that is closed.
 *
 * <p>A track is reference counted like a {@link Bus}, and keeps its bus open. It is thread-safe.
 * While a track has peers, its bus is not {@linkplain Bus#idleTime() idle}.
 *
 * <p>All tracks of a bus share one match rule, however many peers they contain. If the bus may have
 * dropped signals, one ListNames call checks all tracks. Only well-known names and peers that have
 * disconnected are then looked up individually.
 */
public final class Track implements AutoCloseable {
  private final Bus bus;

  /** Unlike the bus, it can still be used once another thread has dropped the last reference. */
  private final Executor callbacks;

  private final @Nullable Consumer<? super Track> handler;
  private final Set<Emitter<String>> streams = new CopyOnWriteArraySet<>();
  private final OwnerWatch.Listener listener = new Changes();

  /** Also the lock for all state here, so that a departure and an addition cannot cross. */
  private final OwnerWatch watch;

  private final Map<String, Peer> peers = new LinkedHashMap<>();

  /** Keeps the bus from being idle while there are peers. It floats, so closing it never blocks. */
  private @Nullable Slot busy;

  private int references = 1;
  private boolean recursive;
  private @Nullable Object userdata;

  private static final class Peer {
    /** The sequence number of the bus's word that the peer is there. Older news is stale. */
    final long since;

    /** The unique name in that answer. */
    final String owner;

    int count = 1;

    Peer(Message answer) {
      this.since = answer.sequence();
      this.owner = answer.reader().readString();
    }
  }

  private Track(Bus bus, @Nullable Consumer<? super Track> handler, @Nullable Object userdata) {
    this.bus = bus.ref();
    this.callbacks = bus.callbackExecutor();
    this.handler = handler;
    this.userdata = userdata;
    this.watch = OwnerWatch.of(bus);
  }

  /** Creates a track with no handler. */
  public static Track create(Bus bus) {
    return create(bus, null, null);
  }

  /** Creates a track whose handler runs when the track becomes empty. */
  public static Track create(Bus bus, @Nullable Consumer<? super Track> handler) {
    return create(bus, handler, null);
  }

  /**
   * Creates a track with a handler and an object for {@link #userdata()}. Compare {@code
   * sd_bus_track_new}.
   */
  public static Track create(
      Bus bus, @Nullable Consumer<? super Track> handler, @Nullable Object userdata) {
    Track track = new Track(bus, handler, userdata);
    track.watch.join(track.listener);
    return track;
  }

  /**
   * Tracks a name, after checking with the bus that it has an owner. From then on, no disconnect is
   * missed. A well-known name is removed at any change of owner. Compare {@code
   * sd_bus_track_add_name}.
   *
   * @return whether the name is new to this track
   * @throws BusException with ENXIO if nobody owns the name, or EINVAL if it is malformed
   */
  public boolean addName(String name) {
    requireBusName(name);
    synchronized (watch) {
      requireAlive();
      if (countAgain(name)) {
        return false;
      }
    }
    try (OwnerWatch.Inquiry inquiry = watch.inquire(bus, name)) {
      while (true) {
        Message answer = inquiry.ask();
        synchronized (watch) {
          requireAlive();
          if (countAgain(name)) {
            return false;
          }
          if (!inquiry.changedAfter(answer.sequence())) {
            if (busy == null) {
              busy = bus.keepBusy().setFloating(true);
            }
            peers.put(name, new Peer(answer));
            watch.follow(name, listener);
            return true;
          }
        }
      }
    }
  }

  /** Tracks the sender of a message. Compare {@code sd_bus_track_add_sender}. */
  public boolean addSender(Message message) {
    return addName(senderOf(message));
  }

  /**
   * Stops tracking a name; in recursive mode, once it is removed as often as it was added. Compare
   * {@code sd_bus_track_remove_name}.
   *
   * @return whether the name was tracked
   */
  public boolean removeName(String name) {
    boolean emptied;
    synchronized (watch) {
      requireAlive();
      Peer peer = peers.get(name);
      if (peer == null || --peer.count > 0) {
        return peer != null;
      }
      emptied = drop(name);
    }
    if (emptied) {
      callbacks.execute(this::runHandler);
    }
    return true;
  }

  /** Stops tracking the sender of a message. Compare {@code sd_bus_track_remove_sender}. */
  public boolean removeSender(Message message) {
    return removeName(senderOf(message));
  }

  /** How many different names are tracked. Compare {@code sd_bus_track_count}. */
  public int count() {
    synchronized (watch) {
      requireAlive();
      return peers.size();
    }
  }

  /**
   * How often a name is tracked: 0 or 1 unless recursive. Compare {@code sd_bus_track_count_name}.
   */
  public int countName(String name) {
    synchronized (watch) {
      requireAlive();
      Peer peer = peers.get(name);
      return peer == null ? 0 : peer.count;
    }
  }

  /** How often the sender of a message is tracked. Compare {@code sd_bus_track_count_sender}. */
  public int countSender(Message message) {
    return countName(senderOf(message));
  }

  /** Whether a name is tracked. Compare {@code sd_bus_track_contains}. */
  public boolean contains(String name) {
    return countName(name) > 0;
  }

  /** A copy of the tracked names, oldest first. Compare {@code sd_bus_track_first}. */
  public List<String> names() {
    synchronized (watch) {
      requireAlive();
      return List.copyOf(peers.keySet());
    }
  }

  /**
   * Sets whether a name must be removed as often as it was added. Compare {@code
   * sd_bus_track_set_recursive}.
   *
   * @throws BusException with EBUSY if that changes the mode while peers are tracked
   */
  public void setRecursive(boolean counted) {
    synchronized (watch) {
      requireAlive();
      if (counted != recursive && !peers.isEmpty()) {
        throw new BusException(
            Errno.EBUSY,
            "The mode cannot change while peers are tracked: set it before adding any");
      }
      recursive = counted;
    }
  }

  /**
   * Whether a name must be removed as often as it was added. Compare {@code
   * sd_bus_track_get_recursive}.
   */
  public boolean isRecursive() {
    synchronized (watch) {
      requireAlive();
      return recursive;
    }
  }

  /**
   * The names that leave the track, as in {@link #departures(Overflow)}, with {@link
   * Overflow#DEFAULT}.
   */
  public Flux<String> departures() {
    return departures(Overflow.DEFAULT);
  }

  /**
   * The names that leave the track from now on, because their peer disconnects, their owner changes
   * or this connection ends. Names that you remove are not emitted. The stream completes when the
   * track or the bus is closed, and fails if the connection is lost.
   */
  public Flux<String> departures(Overflow overflow) {
    synchronized (watch) {
      requireAlive();
    }
    return Departures.flux(this, callbacks, overflow);
  }

  /** The bus. This does not add a reference. Compare {@code sd_bus_track_get_bus}. */
  public Bus bus() {
    return bus;
  }

  /**
   * The object that you attached to this track. The track does not use it. Compare {@code
   * sd_bus_track_get_userdata}.
   */
  public @Nullable Object userdata() {
    synchronized (watch) {
      return userdata;
    }
  }

  /**
   * Replaces the attached object, and returns the previous one. Compare {@code
   * sd_bus_track_set_userdata}.
   */
  public @Nullable Object setUserdata(@Nullable Object value) {
    synchronized (watch) {
      Object previous = userdata;
      userdata = value;
      return previous;
    }
  }

  /** Adds a reference, and returns this track. Compare {@code sd_bus_track_ref}. */
  public Track ref() {
    synchronized (watch) {
      requireAlive();
      references++;
      return this;
    }
  }

  /**
   * Releases one reference. Releasing the last one removes all peers, without running the handler.
   * Compare {@code sd_bus_track_unref}.
   *
   * @throws IllegalStateException if no reference is left
   */
  public void unref() {
    if (!tryUnref()) {
      throw released();
    }
  }

  /** Releases one reference, if any is left. Compare {@code sd_bus_track_unrefp}. */
  @Override
  public void close() {
    tryUnref();
  }

  private boolean tryUnref() {
    synchronized (watch) {
      if (references == 0) {
        return false;
      }
      if (--references > 0) {
        return true;
      }
      List.copyOf(peers.keySet()).forEach(this::drop);
      watch.leave(listener);
    }
    try (bus) {
      if (!streams.isEmpty()) {
        callbacks.execute(() -> endStreams(null));
      }
    }
    return true;
  }

  /** Says false if the track or the bus is closed, and throws if the connection is lost. */
  boolean subscribe(Emitter<String> stream) {
    synchronized (watch) {
      BusException loss = references > 0 ? watch.loss() : null;
      if (loss != null) {
        throw loss;
      }
      return references > 0 && !watch.isCutOff() && streams.add(stream);
    }
  }

  void unsubscribe(Emitter<String> stream) {
    streams.remove(stream);
  }

  private boolean countAgain(String name) {
    Peer peer = peers.get(name);
    if (peer != null && recursive) {
      if (peer.count == Integer.MAX_VALUE) {
        throw new BusException(Errno.EOVERFLOW, name + " has been added too often");
      }
      peer.count++;
    }
    return peer != null;
  }

  /** Says whether that was the last peer. */
  private boolean drop(String name) {
    peers.remove(name);
    watch.unfollow(name, listener);
    if (peers.isEmpty() && busy != null) {
      busy.close();
      busy = null;
    }
    return peers.isEmpty();
  }

  private void runHandler() {
    synchronized (watch) {
      if (references == 0) {
        return;
      }
    }
    if (handler != null) {
      handler.accept(this);
    }
  }

  private void endStreams(@Nullable BusException loss) {
    for (Emitter<String> stream : streams) {
      stream.end(loss);
    }
  }

  private void requireAlive() {
    if (references == 0) {
      throw released();
    }
  }

  private static IllegalStateException released() {
    return new IllegalStateException("The track was used after its last unref() or close()");
  }

  private static void requireBusName(String name) {
    Message.methodCall(name, "/", null, "Ping").build();
  }

  private static String senderOf(Message message) {
    String sender = message.sender();
    if (sender == null) {
      throw new BusException(Errno.EINVAL, "The message came over no bus, so it has no sender");
    }
    return sender;
  }

  /** The bus's news, in callbacks. */
  private final class Changes implements OwnerWatch.Listener {
    @Override
    public void ownerChanged(String name, long sequence) {
      boolean emptied;
      synchronized (watch) {
        Peer peer = peers.get(name);
        if (peer == null || sequence < peer.since) {
          return;
        }
        emptied = drop(name);
      }
      for (Emitter<String> stream : streams) {
        stream.next(name);
      }
      if (emptied) {
        runHandler();
      }
    }

    @Override
    public void ownerChecked(String name, String owner, long sequence) {
      synchronized (watch) {
        Peer peer = peers.get(name);
        if (peer == null || peer.owner.equals(owner)) {
          return;
        }
      }
      ownerChanged(name, sequence);
    }

    @Override
    public void cutOff(@Nullable BusException loss) {
      List<String> names;
      synchronized (watch) {
        names = List.copyOf(peers.keySet());
      }
      try {
        for (String name : names) {
          ownerChanged(name, Long.MAX_VALUE);
        }
      } finally {
        endStreams(loss);
      }
    }
  }
}
