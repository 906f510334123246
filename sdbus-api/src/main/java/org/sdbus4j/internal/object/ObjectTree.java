package org.sdbus4j.internal.object;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.internal.support.Names;

/**
 * What is registered at which path. Looking a path up takes no lock and does not depend on how many
 * there are. Users' finders and enumerators run with no lock held.
 */
final class ObjectTree {
  /** The lists never change, and hold the newest registration first. */
  private final Map<String, List<Registration>> byPath = new ConcurrentHashMap<>();

  private final NavigableSet<String> paths = new TreeSet<>();

  /** No longer path has ever had anything that reaches down, which bounds a walk upwards. */
  private volatile int longestRoot;

  synchronized void add(String path, Registration added) {
    List<Registration> all = new ArrayList<>(at(Names.requirePath(path)));
    for (Registration other : all) {
      requireNoClash(path, added, other);
    }
    all.add(0, added);
    if (added.reachesDown()) {
      longestRoot = Math.max(longestRoot, path.length());
    }
    byPath.put(path, List.copyOf(all));
    paths.add(path);
    if (added instanceof Registration.Export export && export.index != null) {
      export.index.add(export.target, path);
    }
  }

  /** Says whether it was still there. */
  synchronized boolean remove(String path, Registration removed) {
    removed.active = false;
    List<Registration> rest = new ArrayList<>(at(path));
    boolean found = rest.remove(removed);
    if (rest.isEmpty()) {
      byPath.remove(path);
      paths.remove(path);
    } else {
      byPath.put(path, List.copyOf(rest));
    }
    if (found && removed instanceof Registration.Export export && export.index != null) {
      export.index.remove(export.target, path);
    }
    return found;
  }

  synchronized void clear() {
    byPath.clear();
    paths.clear();
  }

  List<Registration> at(String path) {
    return byPath.getOrDefault(path, List.of());
  }

  /** The path and its ancestors, nearest first, but for those that cannot reach down to it. */
  List<String> roots(String path) {
    List<String> roots = new ArrayList<>();
    if (path.length() <= longestRoot) {
      roots.add(path);
    }
    int slash = path.equals("/") ? -1 : path.lastIndexOf('/', longestRoot);
    for (; slash >= 0; slash = path.lastIndexOf('/', slash - 1)) {
      roots.add(path.substring(0, Math.max(slash, 1)));
    }
    return roots;
  }

  /** The interfaces of the object at a path. An export hides a subtree's of the same name. */
  List<Binding> bindings(String path) {
    List<Binding> bindings = new ArrayList<>();
    for (Registration registration : at(path)) {
      if (registration instanceof Registration.Export export) {
        bindings.addAll(0, export.bindings);
      }
    }
    for (String root : roots(path)) {
      for (Registration registration : at(root)) {
        if (registration instanceof Registration.Found found) {
          find(path, found, bindings);
        }
      }
    }
    return bindings;
  }

  /** All paths strictly below one that are registered or that a subtree lists. */
  SortedSet<String> below(String path) {
    String prefix = prefixOf(path);
    SortedSet<String> found;
    synchronized (this) {
      // '0' is the character after '/'.
      found = new TreeSet<>(paths.subSet(prefix, prefix.substring(0, prefix.length() - 1) + '0'));
    }
    SortedSet<String> roots = new TreeSet<>(found);
    roots.addAll(roots(path));
    for (String root : roots) {
      for (Registration registration : at(root)) {
        if (registration instanceof Registration.Found subtree) {
          for (String listed : subtree.subtree.paths()) {
            if (requireWithin(root, listed).startsWith(prefix)) {
              found.add(listed);
            }
          }
        }
      }
    }
    found.remove(path);
    return found;
  }

  boolean hasManagerAt(String path) {
    return at(path).stream().anyMatch(Registration.Manager.class::isInstance);
  }

  static String prefixOf(String path) {
    return path.equals("/") ? path : path + "/";
  }

  private static void find(String path, Registration.Found found, List<Binding> bindings) {
    Object target = found.subtree.find(path);
    if (target == null) {
      return;
    }
    for (ServedInterface members : found.interfaces) {
      if (bindings.stream().noneMatch(other -> other.members.name.equals(members.name))) {
        bindings.add(new Binding(found, path, members, target));
      }
    }
  }

  private static String requireWithin(String root, String listed) {
    if (!ObjectPath.isValid(listed)
        || !(listed.equals(root) || listed.startsWith(prefixOf(root)))) {
      throw new IllegalStateException(
          "The subtree at " + root + " lists '" + listed + "', which is no path within it");
    }
    return listed;
  }

  private static void requireNoClash(String path, Registration added, Registration other) {
    if (added.getClass() == other.getClass()) {
      for (String name : interfaceNames(added)) {
        if (interfaceNames(other).contains(name)) {
          throw new BusException(
              Errno.EEXIST, name + " is exported at " + path + " already; close that slot first");
        }
      }
    }
  }

  private static List<String> interfaceNames(Registration registration) {
    if (registration instanceof Registration.Export export) {
      return export.bindings.stream().map(binding -> binding.members.name).toList();
    }
    return registration instanceof Registration.Found found
        ? found.interfaces.stream().map(members -> members.name).toList()
        : List.of();
  }
}
