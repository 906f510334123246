package org.sdbus4j;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a method as one side of a property. Its shape says which:
 *
 * <ul>
 *   <li>{@code int volume()}, {@code getVolume()} or {@code isMuted()} reads it;
 *   <li>{@code void volume(int)} or {@code setVolume(int)} writes it;
 *   <li>{@code Flux<Integer> volumeChanges()} follows it. On a proxy that gives the current value
 *       and then each change. On a service, each element is announced as the new value.
 * </ul>
 *
 * <p>Reading and writing may also return a {@code CompletableFuture} or a {@code Mono}.
 *
 * <p>For a property that has a value only at times, the getter and the stream give an {@code
 * Optional}, as in {@code Optional<Short> rssi()} and {@code Flux<Optional<Short>> rssiChanges()}.
 * On a proxy it is empty while the service has no such value. On a service, an empty one is left
 * out of GetAll and GetManagedObjects, and is announced as an invalidation.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Property {
  /** How a service announces changes. One of the property's methods is enough to say it. */
  Emits emits() default Emits.VALUE;

  /**
   * Whether a service gives the value only to a Get that names it, which suits one that is costly
   * to read. It stays out of GetAll, GetManagedObjects and InterfacesAdded, a change is announced
   * without the value, and a mirror asks the service each time. One of the property's methods is
   * enough to say it. Compare {@code SD_BUS_VTABLE_PROPERTY_EXPLICIT}.
   */
  boolean explicit() default false;

  /** The values of {@code org.freedesktop.DBus.Property.EmitsChangedSignal}. */
  enum Emits {
    /** PropertiesChanged carries the new value. */
    VALUE,
    /** PropertiesChanged only names the property, which suits a large value. */
    INVALIDATION,
    /** The value never changes. */
    CONST,
    /** The value changes unannounced. */
    NOTHING
  }
}
