package org.sdbus4j.internal.proxy;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.ObjectEvent;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.support.Emitter;
import org.sdbus4j.internal.support.ValueArguments;

/**
 * The objects of an ObjectManager, and then its changes. For each interface of each object, the
 * subscriber gets Added and Removed strictly in turn.
 */
final class ObjectFeed extends ServiceFeed<ObjectEvent> {
  private final Map<ObjectPath, Set<String>> known = new LinkedHashMap<>();

  /** The signals that have come ahead of the list of objects; null once that is in. */
  private @Nullable List<ObjectEvent> early = new ArrayList<>();

  private boolean managerMissing;

  ObjectFeed(RemoteObject manager, Emitter<ObjectEvent> emitter) {
    super(
        manager,
        emitter,
        manager.header(StandardInterfaces.OBJECT_MANAGER, "GetManagedObjects", 0, true),
        ValueArguments.NONE,
        manager.timeout(0));
  }

  @Override
  void listenForChanges() {
    listen(
        object.signal(StandardInterfaces.OBJECT_MANAGER, "InterfacesAdded"),
        "oa{sa{sv}}",
        signal ->
            signalled(new ObjectEvent.Added(signal.readObjectPath(), readInterfaces(signal))));
    listen(
        object.signal(StandardInterfaces.OBJECT_MANAGER, "InterfacesRemoved"),
        "oas",
        signal -> signalled(new ObjectEvent.Removed(signal.readObjectPath(), readNames(signal))));
  }

  @Override
  void fetched(ValueReader reply) {
    if (early == null) {
      return;
    }
    if (!reply.nextType().toString().equals("a{oa{sa{sv}}}")) {
      throw new ValueException(
          object + " listed its objects as " + reply.nextType() + ", not a{oa{sa{sv}}}");
    }
    Map<ObjectPath, Map<String, Map<String, Variant>>> objects = new LinkedHashMap<>();
    reply.enterArray();
    while (reply.hasNext()) {
      reply.enterEntry();
      objects.put(reply.readObjectPath(), readInterfaces(reply));
      reply.exitContainer();
    }
    // A service with threads may send a list that is older than a signal ahead of it.
    for (ObjectEvent event : early) {
      Map<String, Map<String, Variant>> interfaces =
          objects.computeIfAbsent(event.path(), unused -> new LinkedHashMap<>());
      if (event instanceof ObjectEvent.Added added) {
        added.properties().forEach(interfaces::putIfAbsent);
      } else {
        interfaces.keySet().removeAll(event.interfaces());
      }
    }
    early = null;
    emitter.allowBurst(objects.size());
    objects.forEach(this::add);
  }

  @Override
  void ownerLost() {
    early = new ArrayList<>();
    managerMissing = false;
    emitter.allowBurst(known.size());
    List<ObjectPath> paths = new ArrayList<>(known.keySet());
    Collections.reverse(paths); // Children mostly come after their parents, and so go first.
    for (ObjectPath path : paths) {
      remove(path, new LinkedHashSet<>(known.getOrDefault(path, Set.of())));
    }
  }

  @Override
  void objectMissing() {
    managerMissing = true;
  }

  private void signalled(ObjectEvent event) {
    if (early != null) {
      early.add(event);
      if (managerMissing) {
        managerMissing = false;
        fetch();
      }
    } else if (event instanceof ObjectEvent.Added added) {
      add(added.path(), added.properties());
    } else {
      remove(event.path(), event.interfaces());
    }
  }

  private void add(ObjectPath path, Map<String, Map<String, Variant>> interfaces) {
    interfaces.keySet().removeAll(known.getOrDefault(path, Set.of()));
    if (!interfaces.isEmpty()) {
      known.computeIfAbsent(path, unused -> new LinkedHashSet<>()).addAll(interfaces.keySet());
      emitter.next(new ObjectEvent.Added(path, Collections.unmodifiableMap(interfaces)));
    }
  }

  private void remove(ObjectPath path, Set<String> interfaces) {
    Set<String> had = known.getOrDefault(path, Set.of());
    interfaces.retainAll(had);
    if (!interfaces.isEmpty()) {
      had.removeAll(interfaces);
      if (had.isEmpty()) {
        known.remove(path);
      }
      emitter.next(new ObjectEvent.Removed(path, Collections.unmodifiableSet(interfaces)));
    }
  }

  private static Map<String, Map<String, Variant>> readInterfaces(ValueReader reader) {
    Map<String, Map<String, Variant>> interfaces = new LinkedHashMap<>();
    reader.enterArray();
    while (reader.hasNext()) {
      reader.enterEntry();
      interfaces.put(
          reader.readString(),
          Collections.unmodifiableMap(StandardInterfaces.readProperties(reader)));
      reader.exitContainer();
    }
    reader.exitContainer();
    return interfaces;
  }

  private static Set<String> readNames(ValueReader reader) {
    Set<String> names = new LinkedHashSet<>();
    reader.enterArray();
    while (reader.hasNext()) {
      names.add(reader.readString());
    }
    return names;
  }
}
