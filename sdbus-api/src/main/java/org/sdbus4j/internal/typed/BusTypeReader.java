package org.sdbus4j.internal.typed;

import org.jspecify.annotations.Nullable;

/** A service that describes Java types that have no {@code @BusInterface}. */
public interface BusTypeReader {
  /** The finished description, or null if this reader does not know the type. */
  @Nullable ForeignType read(Class<?> type);
}
