package org.sdbus4j;

import java.util.Set;
import org.sdbus4j.internal.proxy.ObjectMirror;
import reactor.core.publisher.Flux;

/**
 * A local cache of a remote object's properties that updates itself, like GLib's GDBusProxy. It is
 * thread-safe. It does not keep its bus open, and ends when the bus is closed.
 *
 * @see Bus#mirror(Class, String, String)
 */
public sealed interface Mirror<T> extends AutoCloseable permits ObjectMirror {
  /**
   * A proxy whose getters and property streams read the cache. Methods, setters and signals use the
   * bus. A value that you set appears in the cache after the service sends PropertiesChanged. A
   * value is decoded at its first use, or for each reader if it contains an array or a variant.
   *
   * <p>A getter calls the service if its property is {@link Property.Emits#NOTHING}, {@link
   * Property#explicit} or {@link Hidden}, contains a file descriptor, or has just been invalidated.
   * While the mirror is not {@linkplain #isAvailable available}, an {@code Optional} getter returns
   * empty and any other getter throws a {@link BusException}.
   */
  T proxy();

  /**
   * The D-Bus names of the changed properties, one set for each signal. The cache is updated before
   * the set is emitted, and does not change until the subscriber returns. When the object
   * disappears or returns, the set contains all names.
   */
  Flux<Set<String>> changes();

  /**
   * Whether the object exists now. This is false from when its service disconnects until the cache
   * is filled again.
   */
  boolean isAvailable();

  /** The current value of {@link #isAvailable()}, and then each change. */
  Flux<Boolean> availability();

  /** Stops updating the cache, and completes the streams. Closing again does nothing. */
  @Override
  void close();
}
