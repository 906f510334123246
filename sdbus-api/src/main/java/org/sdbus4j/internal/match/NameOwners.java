package org.sdbus4j.internal.match;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.Names;

/**
 * Who owns the well-known names that rules give as their sender.
 *
 * <p>Messages name their sender by its unique name. This table changes only in callbacks, so each
 * message is judged by who owned the name at its place in the wire order. Not thread-safe.
 */
final class NameOwners {
  private final Map<String, Watched> byName = new HashMap<>();
  private final Map<String, List<String>> byOwner = new HashMap<>();

  private static final class Watched {
    int users;
    String owner = "";
  }

  void watch(String name) {
    byName.computeIfAbsent(name, unused -> new Watched()).users++;
  }

  void unwatch(String name) {
    Watched watched = byName.get(name);
    if (watched != null && --watched.users == 0) {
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
    if (!owner.isEmpty()) {
      byOwner.computeIfAbsent(owner, unused -> new ArrayList<>(1)).add(name);
    }
  }

  /** Takes note if the message is the bus's word of a new owner. */
  void observe(BusMessage message) {
    if (Names.DRIVER.equals(message.sender())
        && "NameOwnerChanged".equals(message.member())
        && message.signature().equals("sss")
        && !byName.isEmpty()) {
      ValueReader reader = message.reader();
      String name = reader.readString();
      reader.skip();
      set(name, reader.readString());
    }
  }

  Collection<String> names() {
    return byName.keySet();
  }

  Collection<String> namesOf(@Nullable String owner) {
    return byOwner.getOrDefault(owner, List.of());
  }
}
