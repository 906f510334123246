package org.sdbus4j;

import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Looks up objects when they are called, so that you need not export each one. Its methods run as
 * callbacks. Compare {@code sd_bus_add_fallback_vtable} and {@code sd_bus_add_node_enumerator}.
 *
 * @param <T> the {@link BusInterface} of the objects
 */
@FunctionalInterface
public interface Subtree<T> {
  /** The object at a path at or below the subtree's root, or null if there is none. */
  @Nullable T find(String path);

  /** The absolute paths of the objects, for introspection and object managers. */
  default Collection<String> paths() {
    return List.of();
  }
}
