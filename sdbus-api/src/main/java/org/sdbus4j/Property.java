package org.sdbus4j;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a method as the getter, setter or stream of a property. Its declaration decides which:
 *
 * <ul>
 *   <li>{@code int volume()}, {@code getVolume()} or {@code isMuted()} reads the property;
 *   <li>{@code void volume(int)} or {@code setVolume(int)} writes it;
 *   <li>{@code Flux<Integer> volumeChanges()} watches it. On a proxy, the stream emits the current
 *       value and then each change. On a service, each element is sent in PropertiesChanged.
 * </ul>
 *
 * <p>Getters and setters may also return a {@code CompletableFuture} or a {@code Mono}.
 *
 * <p>If a property does not always exist, the getter and the stream use an {@code Optional}, as in
 * {@code Optional<Short> rssi()} and {@code Flux<Optional<Short>> rssiChanges()}. On a proxy, it is
 * empty while the property is absent. On a service, an empty value is omitted from GetAll and
 * GetManagedObjects, and PropertiesChanged invalidates it.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Property {
  /** How a service reports changes. Set it on any one of the property's methods. */
  Emits emits() default Emits.VALUE;

  /**
   * Whether a service returns the value only from Get, which is good for an expensive getter. The
   * property is omitted from GetAll, GetManagedObjects and InterfacesAdded, PropertiesChanged omits
   * the value, and a mirror calls the service each time. Set it on any one of the property's
   * methods. Compare {@code SD_BUS_VTABLE_PROPERTY_EXPLICIT}.
   */
  boolean explicit() default false;

  /** The values of {@code org.freedesktop.DBus.Property.EmitsChangedSignal}. */
  enum Emits {
    /** PropertiesChanged carries the new value. */
    VALUE,
    /** PropertiesChanged contains only the property's name, which is good for large values. */
    INVALIDATION,
    /** The value never changes. */
    CONST,
    /** The value may change without a signal. */
    NOTHING
  }
}
