package org.sdbus4j.internal.object;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import org.sdbus4j.Bus;
import org.sdbus4j.internal.typed.Exports;

/**
 * Where the objects of foreign types are exported. Users' {@code equals} runs with no lock held.
 */
final class ExportIndex extends Exports {
  private final ObjectServer server;

  /** The lists never change. */
  private final IdentityHashMap<Object, List<String>> paths = new IdentityHashMap<>();

  ExportIndex(ObjectServer server) {
    this.server = server;
  }

  synchronized void add(Object object, String path) {
    Bus bus = server.bus.get();
    if (paths.isEmpty() && bus != null) {
      register(bus);
    }
    List<String> all = new ArrayList<>(paths.getOrDefault(object, List.of()));
    all.add(path);
    paths.put(object, all);
  }

  synchronized void remove(Object object, String path) {
    List<String> rest = new ArrayList<>(paths.getOrDefault(object, List.of()));
    rest.remove(path);
    paths.compute(object, (unused, old) -> rest.isEmpty() ? null : rest);
  }

  synchronized void clear() {
    paths.clear();
  }

  @Override
  public Bus bus() {
    return server.requireBus();
  }

  @Override
  public List<Object> at(String path) {
    return server.tree.bindings(path).stream().map(binding -> binding.target).toList();
  }

  @Override
  public List<String> pathsOf(Object object) {
    IdentityHashMap<Object, List<String>> others;
    synchronized (this) {
      List<String> own = paths.get(object);
      if (own != null) {
        return own;
      }
      others = new IdentityHashMap<>(paths);
    }
    return others.entrySet().stream()
        .filter(other -> object.equals(other.getKey()))
        .flatMap(other -> other.getValue().stream())
        .sorted()
        .toList();
  }
}
