package org.sdbus4j;

import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.typed.BusType;

/** A change in a remote ObjectManager: an object has gained or lost interfaces. */
public sealed interface ObjectEvent {
  /** The object. */
  ObjectPath path();

  /** The interfaces that it has gained or lost. */
  Set<String> interfaces();

  /** Whether this event is about the given {@link BusInterface}. */
  default boolean has(Class<?> busInterface) {
    return interfaces().contains(BusType.of(busInterface).name());
  }

  /**
   * The object has gained these interfaces.
   *
   * @param path the object
   * @param properties the properties of each new interface, by name
   */
  record Added(ObjectPath path, Map<String, Map<String, Variant>> properties)
      implements ObjectEvent {
    @Override
    public Set<String> interfaces() {
      return properties.keySet();
    }

    /**
     * A property of the given {@link BusInterface}, by its D-Bus name, if the event contains it.
     * The Java interface need not declare the property. The result is empty if the property was
     * absent at that moment.
     *
     * @throws IllegalArgumentException if the name differs only in case from a declared name, as a
     *     Java name does
     */
    public Optional<Variant> property(Class<?> busInterface, String name) {
      String declaring = BusType.of(busInterface).interfaceOfProperty(name);
      return Optional.ofNullable(properties.getOrDefault(declaring, Map.of()).get(name));
    }
  }

  /**
   * The object has lost these interfaces, or its service has left the bus.
   *
   * @param path the object
   * @param interfaces the names of the interfaces
   */
  record Removed(ObjectPath path, Set<String> interfaces) implements ObjectEvent {}
}
