package org.sdbus4j.internal.proxy;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Variant;

/** What one signal says about mirrored objects. */
sealed interface Announcement {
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
