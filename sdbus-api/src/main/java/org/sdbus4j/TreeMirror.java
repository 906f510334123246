package org.sdbus4j;

import java.util.Map;
import java.util.Optional;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.internal.proxy.ManagerMirror;
import reactor.core.publisher.Flux;

/**
 * A local cache of all objects of a remote ObjectManager and their properties that updates itself,
 * like GLib's GDBusObjectManagerClient. It is thread-safe. It does not keep its bus open, and ends
 * when the bus is closed.
 *
 * @see Bus#mirrorTree(String, String)
 */
public sealed interface TreeMirror extends AutoCloseable permits ManagerMirror {
  /**
   * The objects that currently have an interface, in the order in which they appeared. The map is a
   * snapshot. Its proxies stay up to date, and behave like {@link Mirror#proxy()}.
   *
   * @param type an interface with {@link BusInterface}
   */
  <T> Map<ObjectPath, T> objects(Class<T> type);

  /** The object at a path, if it has that interface now. */
  <T> Optional<T> object(Class<T> type, ObjectPath path);

  /**
   * The changes from now on. The cache is updated before each event is emitted. To miss nothing,
   * subscribe before you call {@link #objects}; an event may then repeat what the snapshot shows.
   * When the service disconnects, all its objects are removed.
   */
  Flux<TreeEvent> events();

  /**
   * Whether the service is available. This is false from when it disconnects until the cache is
   * filled again.
   */
  boolean isAvailable();

  /** The current value of {@link #isAvailable()}, and then each change. */
  Flux<Boolean> availability();

  /** Stops updating the cache, and completes the streams. Closing again does nothing. */
  @Override
  void close();
}
