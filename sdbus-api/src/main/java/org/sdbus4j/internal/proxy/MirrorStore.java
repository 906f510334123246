package org.sdbus4j.internal.proxy;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.TreeEvent;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.typed.Operation;

/**
 * The values of one mirror. Callbacks change them, and any thread reads them. Each method is one
 * step under this object's monitor, and adds what it has changed to a list of events.
 */
final class MirrorStore {
  /** What is known of one property, besides a {@link Variant}. */
  enum NoValue {
    /** The object or its interface is not there. */
    NO_OBJECT,
    /** The service has left it out. */
    ABSENT,
    /** Only the service knows it now. */
    UNKNOWN
  }

  private final Map<ObjectPath, Map<String, Values>> objects = new LinkedHashMap<>();

  /** The properties of one interface of one object. */
  private static final class Values {
    /** As it was read, until the first change. */
    Map<String, Variant> byName;

    boolean copied;
    Set<String> invalidated = Set.of();

    /** Whether what is left out may have a value all the same. */
    boolean incomplete;

    @Nullable Map<String, Decoded> decoded;

    Values(Map<String, Variant> byName) {
      this.byName = byName;
    }

    /** Says whether that is another value, as any is after an invalidation. */
    boolean set(String name, @Nullable Variant value) {
      if (!copied) {
        byName = new HashMap<>(byName);
        copied = true;
      }
      boolean wasInvalidated = invalidated.contains(name) && invalidated.remove(name);
      Variant old = value == null ? byName.remove(name) : byName.put(name, value);
      return wasInvalidated || !Objects.equals(value, old);
    }
  }

  private record Decoded(Variant from, Operation.PropertyAccess by, Object value) {}

  synchronized List<ObjectPath> pathsWith(String interfaceName) {
    List<ObjectPath> paths = new ArrayList<>();
    for (Map.Entry<ObjectPath, Map<String, Values>> object : objects.entrySet()) {
      if (object.getValue().containsKey(interfaceName)) {
        paths.add(object.getKey());
      }
    }
    return paths;
  }

  synchronized void clear() {
    objects.clear();
  }

  synchronized boolean has(ObjectPath path, String interfaceName) {
    return values(path, interfaceName) != null;
  }

  /** A {@link Variant} or a {@link NoValue}. */
  synchronized Object find(ObjectPath path, String interfaceName, String name) {
    Values values = values(path, interfaceName);
    if (values == null) {
      return NoValue.NO_OBJECT;
    }
    Variant value = values.byName.get(name);
    if (values.invalidated.contains(name) || (value == null && values.incomplete)) {
      return NoValue.UNKNOWN;
    }
    return value == null ? NoValue.ABSENT : value;
  }

  /**
   * Decodes a value at its first use. One that holds an array is decoded for each reader, who could
   * otherwise change it for the others.
   */
  @SuppressWarnings("ReferenceEquality") // A new value is a new object.
  Object decode(ObjectPath path, Operation.PropertyAccess access, Variant value) {
    String name = access.site().member();
    Values values;
    synchronized (this) {
      values = values(path, access.site().interfaceName());
      Decoded known = values == null || values.decoded == null ? null : values.decoded.get(name);
      if (known != null && known.from == value && known.by == access) {
        return known.value;
      }
    }
    Object decoded = RemoteCall.decodeProperty(access, value); // A codec can be user code.
    if (values != null
        && value.type().toString().chars().noneMatch(code -> code == 'a' || code == 'v')) {
      synchronized (this) {
        values.decoded = values.decoded == null ? new HashMap<>(4) : values.decoded;
        values.decoded.put(name, new Decoded(value, access, decoded));
      }
    }
    return decoded;
  }

  /** Removes the interfaces in scope that are not among those that stay. Children go first. */
  synchronized void removeAllBut(
      Map<ObjectPath, Map<String, Map<String, Variant>>> staying,
      Predicate<String> scope,
      List<TreeEvent> events) {
    List<ObjectPath> paths = new ArrayList<>(objects.keySet());
    for (int i = paths.size() - 1; i >= 0; i--) {
      ObjectPath path = paths.get(i);
      Set<String> lost = new LinkedHashSet<>(objects.getOrDefault(path, Map.of()).keySet());
      lost.removeAll(staying.getOrDefault(path, Map.of()).keySet());
      lost.removeIf(scope.negate());
      remove(path, lost, events);
    }
  }

  /** Adds interfaces, or replaces all the values of those that are there. */
  synchronized void put(
      ObjectPath path,
      Map<String, Map<String, Variant>> interfaces,
      boolean fetched,
      List<TreeEvent> events) {
    Map<String, Values> object = objects.get(path);
    if (object == null) {
      object = new LinkedHashMap<>(4);
      objects.put(path, object);
    }
    List<String> gained = new ArrayList<>(interfaces.size());
    for (Map.Entry<String, Map<String, Variant>> each : interfaces.entrySet()) {
      Values fresh = new Values(each.getValue());
      // A service with a guard announces an interface with none of its values.
      fresh.incomplete = !fetched && fresh.byName.isEmpty();
      Values old = object.put(each.getKey(), fresh);
      if (old == null) {
        gained.add(each.getKey());
      } else {
        changed(path, each.getKey(), differences(old, fresh), events);
      }
    }
    if (!gained.isEmpty()) {
      events.add(new TreeEvent.Added(path, Set.copyOf(gained)));
    } else if (object.isEmpty()) {
      objects.remove(path);
    }
  }

  /** For interfaces that a signal has added to a fetched list. */
  synchronized void markIncompleteIfEmpty(ObjectPath path, Set<String> interfaces) {
    for (String name : interfaces) {
      Values values = values(path, name);
      if (values != null && values.byName.isEmpty()) {
        values.incomplete = true;
      }
    }
  }

  synchronized void remove(ObjectPath path, Set<String> interfaces, List<TreeEvent> events) {
    Map<String, Values> object = objects.get(path);
    Set<String> lost = new LinkedHashSet<>(interfaces);
    if (object == null) {
      return;
    }
    lost.removeIf(name -> object.remove(name) == null);
    if (object.isEmpty()) {
      objects.remove(path);
    }
    if (!lost.isEmpty()) {
      events.add(new TreeEvent.Removed(path, Collections.unmodifiableSet(lost)));
    }
  }

  /** Takes new values, of which null is an absent one. Says whether the interface is there. */
  synchronized boolean change(
      ObjectPath path,
      String interfaceName,
      Map<String, ? extends @Nullable Variant> changed,
      Set<String> invalidated,
      List<TreeEvent> events) {
    Values values = values(path, interfaceName);
    if (values == null) {
      return false;
    }
    Set<String> names = new LinkedHashSet<>();
    changed.forEach(
        (name, value) -> {
          if (values.set(name, value)) {
            names.add(name);
          }
        });
    if (!invalidated.isEmpty()) {
      values.invalidated = new HashSet<>(values.invalidated);
      values.invalidated.addAll(invalidated);
    }
    changed(path, interfaceName, names, events);
    return true;
  }

  private static Set<String> differences(Values old, Values fresh) {
    Set<String> names = new LinkedHashSet<>(old.byName.keySet());
    names.addAll(fresh.byName.keySet());
    names.removeIf(name -> Objects.equals(old.byName.get(name), fresh.byName.get(name)));
    names.addAll(old.invalidated);
    return names;
  }

  private static void changed(
      ObjectPath path, String interfaceName, Set<String> names, List<TreeEvent> events) {
    if (!names.isEmpty()) {
      events.add(new TreeEvent.Changed(path, interfaceName, Collections.unmodifiableSet(names)));
    }
  }

  private @Nullable Values values(ObjectPath path, String interfaceName) {
    Map<String, Values> object = objects.get(path);
    return object == null ? null : object.get(interfaceName);
  }
}
