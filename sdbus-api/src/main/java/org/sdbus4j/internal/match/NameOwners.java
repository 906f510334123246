package org.sdbus4j.internal.match;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.Names;

/**
 * Who owns the names that rules give as their sender, or that streams follow.
 *
 * <p>Messages name their sender by its unique name. This table changes only in callbacks, so each
 * message is judged by who owned the name at its place in the wire order. Not thread-safe.
 */
final class NameOwners {
  private final Map<String, Watched> byName = new HashMap<>();
  private final Map<String, List<String>> byOwner = new HashMap<>();

  private static final class Watched {
    final Set<Match> users = new LinkedHashSet<>(2);
    @Nullable String owner;
  }

  /** Says whether the name is new here. */
  boolean watch(String name, Match user) {
    Set<Match> users = byName.computeIfAbsent(name, unused -> new Watched()).users;
    return users.add(user) && users.size() == 1;
  }

  void unwatch(String name, Match user) {
    Watched watched = byName.get(name);
    if (watched != null && watched.users.remove(user) && watched.users.isEmpty()) {
      set(name, "");
      byName.remove(name);
    }
  }

  /** Records a watched name's owner, which is empty if it has none. */
  void set(String name, String owner) {
    Watched watched = byName.get(name);
    if (watched == null) {
      return;
    }
    List<String> old = byOwner.get(watched.owner);
    if (old != null && old.remove(name) && old.isEmpty()) {
      byOwner.remove(watched.owner);
    }
    watched.owner = owner;
    if (!owner.isEmpty() && !owner.equals(name)) {
      byOwner.computeIfAbsent(owner, unused -> new ArrayList<>(1)).add(name);
    }
  }

  /** Null until the bus has said. */
  @Nullable String ownerOf(String name) {
    Watched watched = byName.get(name);
    return watched == null ? null : watched.owner;
  }

  List<Match> usersOf(String name) {
    Watched watched = byName.get(name);
    return watched == null ? List.of() : List.copyOf(watched.users);
  }

  Collection<String> names() {
    return byName.keySet().stream().filter(Names::isTransferable).toList();
  }

  Collection<String> namesOf(@Nullable String owner) {
    return byOwner.getOrDefault(owner, List.of());
  }
}
