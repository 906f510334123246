package org.sdbus4j;

import java.util.Set;
import reactor.core.publisher.Flux;

/**
 * A remote object's properties, held in memory and kept up to date, as in GLib's GDBusProxy. Any
 * thread may use it. It holds no reference to its bus, and ends when that does.
 *
 * <p>The library implements this interface.
 *
 * @see Bus#mirror(Class, String, String)
 */
public interface Mirror<T> extends AutoCloseable {
  /**
   * The object. Its getters and property streams are served from memory. Methods, setters and
   * signals go to the bus, and a value that was set shows here once the service has announced it.
   *
   * <p>A getter asks the service if its property is {@link Property.Emits#NOTHING}, holds a
   * descriptor, or has just been invalidated. While the mirror is not {@linkplain #isAvailable
   * available}, an {@code Optional} getter is empty and any other throws a {@link BusException}.
   */
  T proxy();

  /**
   * The D-Bus names of the properties that have changed, one set for each announcement. The values
   * are in place before it emits, and stay so until the subscriber returns. When the object goes or
   * returns, it names them all.
   */
  Flux<Set<String>> changes();

  /**
   * Whether the object is there now: false from its service's departure until it is filled again.
   */
  boolean isAvailable();

  /** Whether the object is there, and then each change of that. */
  Flux<Boolean> availability();

  /** Stops following the object, and completes the streams. Closing twice does nothing. */
  @Override
  void close();
}
