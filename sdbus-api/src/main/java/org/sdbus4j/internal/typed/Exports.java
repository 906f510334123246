package org.sdbus4j.internal.typed;

import java.lang.ref.WeakReference;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;

/** The objects of one bus, for a {@link ForeignType} whose values may be objects. */
public abstract class Exports {
  /** Weak on both sides, since an exported object may well hold its bus. */
  private static final Map<Bus, WeakReference<Exports>> BY_BUS =
      Collections.synchronizedMap(new WeakHashMap<>());

  /** Null if the bus has never exported a foreign type. */
  public static @Nullable Exports of(Bus bus) {
    WeakReference<Exports> known = BY_BUS.get(bus);
    return known == null ? null : known.get();
  }

  /** Lets {@link #of} find this. */
  protected final void register(Bus bus) {
    BY_BUS.put(bus, new WeakReference<>(this));
  }

  public abstract Bus bus();

  /** The objects that are exported at a path, or that a subtree finds there. */
  public abstract List<Object> at(String path);

  /** Where an object is exported, oldest first; failing that, where an equal one is. */
  public abstract List<String> pathsOf(Object object);
}
