package org.sdbus4j.internal.proxy;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Variant;

/** What one signal says about mirrored objects. */
sealed interface Announcement {
  /**
   * The same signals, and an invalidation for each change that came ahead of its interface's
   * addition.
   */
  static List<Announcement> withOvertakersInDoubt(List<Announcement> signals) {
    Map<ObjectPath, Set<String>> addedLater = new HashMap<>();
    List<Announcement> all = new ArrayList<>(signals);
    for (int i = signals.size() - 1; i >= 0; i--) {
      if (signals.get(i) instanceof Added added) {
        addedLater
            .computeIfAbsent(added.path, unused -> new HashSet<>())
            .addAll(added.interfaces.keySet());
      } else if (signals.get(i) instanceof Changed change
          && addedLater.getOrDefault(change.path, Set.of()).contains(change.interfaceName)) {
        all.add(change.asInvalidation());
      }
    }
    return all;
  }

  /** Applies it to a list of objects that may be older. */
  void replayOn(Map<ObjectPath, Map<String, Map<String, Variant>>> objects);

  record Added(ObjectPath path, Map<String, Map<String, Variant>> interfaces)
      implements Announcement {
    @Override
    public void replayOn(Map<ObjectPath, Map<String, Map<String, Variant>>> objects) {
      Map<String, Map<String, Variant>> listed =
          new LinkedHashMap<>(objects.getOrDefault(path, Map.of()));
      interfaces.forEach(listed::putIfAbsent);
      objects.put(path, listed);
    }
  }

  record Removed(ObjectPath path, Set<String> interfaces) implements Announcement {
    @Override
    public void replayOn(Map<ObjectPath, Map<String, Map<String, Variant>>> objects) {
      Map<String, Map<String, Variant>> listed =
          new LinkedHashMap<>(objects.getOrDefault(path, Map.of()));
      listed.keySet().removeAll(interfaces);
      objects.put(path, listed);
    }
  }

  record Changed(
      ObjectPath path, String interfaceName, Map<String, Variant> values, Set<String> invalidated)
      implements Announcement {
    @Override
    public void replayOn(Map<ObjectPath, Map<String, Map<String, Variant>>> objects) {
      Map<String, Map<String, Variant>> listed =
          new LinkedHashMap<>(objects.getOrDefault(path, Map.of()));
      Map<String, Variant> old = listed.get(interfaceName);
      if (old != null) {
        Map<String, Variant> merged = new LinkedHashMap<>(old);
        merged.putAll(values);
        listed.put(interfaceName, merged);
        objects.put(path, listed);
      }
    }

    /** The same properties, with no word on their values. */
    Changed asInvalidation() {
      Set<String> all = new LinkedHashSet<>(values.keySet());
      all.addAll(invalidated);
      return new Changed(path, interfaceName, Map.of(), all);
    }
  }
}
