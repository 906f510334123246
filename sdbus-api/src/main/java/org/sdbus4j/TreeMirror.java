package org.sdbus4j;

import java.util.Map;
import java.util.Optional;
import org.sdbus4j.gvariant.ObjectPath;
import reactor.core.publisher.Flux;

/**
 * All objects of a remote ObjectManager with their properties, held in memory and kept up to date,
 * as in GLib's GDBusObjectManagerClient. Any thread may use it. It holds no reference to its bus,
 * and ends when that does.
 *
 * <p>The library implements this interface.
 *
 * @see Bus#mirrorTree(String, String)
 */
public interface TreeMirror extends AutoCloseable {
  /**
   * The objects that have an interface now, in the order in which they came. The map is a snapshot.
   * Its proxies stay live, and behave as {@link Mirror#proxy()} does.
   *
   * @param type an interface with {@link BusInterface}
   */
  <T> Map<ObjectPath, T> objects(Class<T> type);

  /** The object at a path, if it has that interface now. */
  <T> Optional<T> object(Class<T> type, ObjectPath path);

  /**
   * What happens from now on. The mirror is up to date before it emits, so subscribe first and call
   * {@link #objects} second to miss nothing; an event may then repeat what that has shown. When the
   * service leaves, all its objects are removed.
   */
  Flux<TreeEvent> events();

  /** Whether the service is there now: false from its departure until the tree is filled again. */
  boolean isAvailable();

  /** Whether the service is there, and then each change of that. */
  Flux<Boolean> availability();

  /** Stops following the objects, and completes the streams. Closing twice does nothing. */
  @Override
  void close();
}
