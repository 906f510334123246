package org.sdbus4j.internal.proxy;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.TreeEvent;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.internal.connection.CallFuture;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.support.Emitter;
import org.sdbus4j.internal.typed.BusType;

/**
 * What both kinds of mirror are made of: a store, the feeds that fill it, and who listens to it.
 *
 * <p>Listeners run as callbacks, after the store has changed. Each is ended exactly once.
 */
final class LiveMirror implements Emitter<List<TreeEvent>> {
  final RemoteObject object;
  final MirrorStore store = new MirrorStore();
  private final Bus bus;
  private final List<MirrorFeed> feeds = new ArrayList<>();

  // Guarded by this.
  private final List<Runnable> stops = new ArrayList<>();

  /** By the object that they listen to, or null for all. */
  private final Map<@Nullable ObjectPath, Set<Emitter<List<TreeEvent>>>> listeners =
      new HashMap<>();

  private volatile boolean ended;
  private volatile @Nullable Throwable failure;

  /** With no interface, it mirrors all the objects of a manager. */
  LiveMirror(Bus bus, RemoteObject object, List<String> interfaces) {
    this.bus = bus;
    this.object = object;
    for (String name : interfaces) {
      feeds.add(new MirrorFeed(object, name, store, this));
    }
    if (interfaces.isEmpty()) {
      feeds.add(new MirrorFeed(object, null, store, this));
    }
  }

  /** Starts, and returns once the store is filled. */
  void open() {
    try {
      feeds.forEach(MirrorFeed::fetchFirstAtOnce);
      start();
      feeds.forEach(MirrorFeed::awaitFirstAnswer);
      // The bus has answered for the rules by now, though no callback may have seen that yet.
      feeds.forEach(MirrorFeed::requireRules);
    } catch (RuntimeException | Error e) {
      close();
      throw e;
    }
  }

  /** Starts, and gives the result once the store is filled. */
  @SuppressWarnings("FutureReturnValueIgnored") // Closing cannot fail.
  <M> CompletableFuture<M> openAsync(M result, String method) {
    CompletableFuture<M> future = CallFuture.ofEvent(object.core().connection(), method);
    Runnable stop =
        listen(
            null,
            new Emitter<>() {
              @Override
              public void next(List<TreeEvent> events) {
                if (isAvailable()) {
                  future.complete(result);
                }
              }

              @Override
              public void end(@Nullable Throwable error) {
                future.completeExceptionally(
                    error != null ? error : object.core().connection().disconnected());
              }
            });
    future.whenComplete(
        (mirror, error) -> {
          stop.run();
          if (error != null) {
            close();
          }
        });
    try {
      start();
    } catch (BusException e) {
      future.completeExceptionally(e);
    }
    return future;
  }

  boolean isAvailable() {
    for (MirrorFeed feed : feeds) {
      if (!feed.isFilled()) {
        return false;
      }
    }
    return isLive();
  }

  /** Whether the store is still kept up to date. */
  boolean isLive() {
    return !ended && !object.core().connection().isEnding();
  }

  /** Whether it has ended since its service has left for good, as one with a unique name does. */
  boolean hasLostItsService() {
    return failure != null && !object.core().connection().isEnding();
  }

  /** What a getter throws for an object that is not in the store. */
  RuntimeException unavailable(ObjectPath path) {
    Connection connection = object.core().connection();
    if (connection.isEnding()) {
      return connection.disconnected();
    } else if (ended && failure == null) {
      return new IllegalStateException("The mirror of " + object + " has been closed");
    }
    return isAvailable()
        ? new BusException(
            ErrorNames.UNKNOWN_OBJECT, path + " is no longer in the mirror of " + object)
        : new BusException(
            ErrorNames.SERVICE_UNKNOWN,
            "The mirror of " + object + " has lost its service or object",
            failure);
  }

  <T> T proxy(Class<T> type, ObjectPath path) {
    RemoteObject remote =
        new RemoteObject(bus, object.core(), object.service(), path.toString(), object.options());
    return type.cast(new ProxyHandler(BusType.of(type), remote, this).newProxy(bus));
  }

  /** Hands on the events of one object or of all, and returns what stops that. */
  Runnable listen(@Nullable ObjectPath path, Emitter<List<TreeEvent>> listener) {
    synchronized (this) {
      if (!ended) {
        listeners.computeIfAbsent(path, unused -> new LinkedHashSet<>(2)).add(listener);
        return () -> unlisten(path, listener);
      }
    }
    object.core().connection().execute(() -> listener.end(failure));
    return () -> {};
  }

  @Override
  public void next(List<TreeEvent> events) {
    for (Emitter<List<TreeEvent>> listener : listenersOf(null)) {
      listener.next(events);
    }
    for (TreeEvent event : events) {
      for (Emitter<List<TreeEvent>> listener : listenersOf(event.path())) {
        listener.next(List.of(event));
      }
    }
  }

  @Override
  public void end(@Nullable Throwable error) {
    stop(error).forEach(listener -> listener.end(error));
  }

  void close() {
    List<Emitter<List<TreeEvent>>> left = stop(null);
    if (!left.isEmpty()) {
      object.core().connection().execute(() -> left.forEach(listener -> listener.end(null)));
    }
  }

  private void start() {
    for (MirrorFeed feed : feeds) {
      Runnable stop = feed.start();
      synchronized (this) {
        stops.add(stop);
      }
      if (ended) {
        stop.run();
      }
    }
  }

  private List<Emitter<List<TreeEvent>>> stop(@Nullable Throwable error) {
    List<Emitter<List<TreeEvent>>> left = new ArrayList<>();
    List<Runnable> running;
    synchronized (this) {
      if (ended) {
        return left;
      }
      failure = error;
      ended = true;
      listeners.values().forEach(left::addAll);
      listeners.clear();
      running = List.copyOf(stops);
    }
    running.forEach(Runnable::run);
    store.clear();
    return left;
  }

  private synchronized List<Emitter<List<TreeEvent>>> listenersOf(@Nullable ObjectPath path) {
    return List.copyOf(listeners.getOrDefault(path, Set.of()));
  }

  private synchronized void unlisten(@Nullable ObjectPath path, Emitter<List<TreeEvent>> listener) {
    listeners.computeIfPresent(
        path, (unused, some) -> some.remove(listener) && some.isEmpty() ? null : some);
  }
}
