package org.sdbus4j;

import java.util.Set;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.internal.typed.BusType;

/** A change in a {@link TreeMirror}. The values are in the mirror. */
public sealed interface TreeEvent {
  /** The object. */
  ObjectPath path();

  /** The interfaces that the event is about. */
  Set<String> interfaces();

  /** Whether this event is about the given {@link BusInterface}. */
  default boolean has(Class<?> busInterface) {
    return interfaces().contains(BusType.of(busInterface).name());
  }

  /**
   * The object has gained these interfaces.
   *
   * @param path the object
   * @param interfaces the names of the interfaces
   */
  record Added(ObjectPath path, Set<String> interfaces) implements TreeEvent {}

  /**
   * Some properties of one interface have changed or become absent.
   *
   * @param path the object
   * @param interfaceName the interface
   * @param properties the D-Bus names of the properties
   */
  record Changed(ObjectPath path, String interfaceName, Set<String> properties)
      implements TreeEvent {
    @Override
    public Set<String> interfaces() {
      return Set.of(interfaceName);
    }
  }

  /**
   * The object has lost these interfaces, or its service has left the bus.
   *
   * @param path the object
   * @param interfaces the names of the interfaces
   */
  record Removed(ObjectPath path, Set<String> interfaces) implements TreeEvent {}
}
