package org.sdbus4j.internal.proxy;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.sdbus4j.ObjectEvent;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.support.Emitter;
import org.sdbus4j.internal.support.ValueArguments;

/**
 * The objects of an ObjectManager, and then its changes. For each interface of each object, the
 * subscriber gets Added and Removed strictly in turn.
 */
final class ObjectFeed extends ServiceFeed<ObjectEvent> {
  private final Map<ObjectPath, Set<String>> known = new LinkedHashMap<>();

  /** The signals that have come ahead of the list of objects that is awaited. */
  private final List<ObjectEvent> early = new ArrayList<>();

  /** The present owner's list is in, so signals can be passed on as they come. */
  private boolean listed;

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
  boolean hearsOfAdditions() {
    return true;
  }

  @Override
  void listenForChanges() {
    listen(object.signal(StandardInterfaces.OBJECT_MANAGER, "InterfacesAdded"), this::added);
    listen(object.signal(StandardInterfaces.OBJECT_MANAGER, "InterfacesRemoved"), this::removed);
  }

  @Override
  void fetched(BusMessage reply) {
    LenientReader arguments = new LenientReader(reply.reader());
    Map<ObjectPath, Map<String, Map<String, Variant>>> objects = arguments.objects();
    if (objects.isEmpty() && !arguments.isClear() && !isConfirmed()) {
      throw new ValueException(
          object + " listed its objects as '" + reply.signature() + "', not 'a{oa{sa{sv}}}'");
    }
    expectSignature(reply, "its list of objects", "a{oa{sa{sv}}}");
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
    early.clear();
    listed = true;
    managerMissing = false;
    // Only a list that was understood in full shows that an object is gone.
    if (arguments.isClear()) {
      removeAllBut(objects);
    }
    emitter.allowBurst((int) objects.entrySet().stream().filter(this::isNew).count());
    objects.forEach(this::add);
  }

  @Override
  void ownerLost() {
    early.clear();
    listed = false;
    managerMissing = false;
    removeAllBut(Map.of());
  }

  @Override
  void missing() {
    ownerLost();
    managerMissing = true;
  }

  private void added(BusMessage signal) {
    expectSignature(signal, "InterfacesAdded", "oa{sa{sv}}");
    LenientReader arguments = new LenientReader(signal.reader());
    ObjectPath path = arguments.path();
    Map<String, Map<String, Variant>> interfaces = arguments.interfaces();
    if (path != null && arguments.isClear()) {
      signalled(new ObjectEvent.Added(path, interfaces));
    } else {
      refresh();
    }
  }

  private void removed(BusMessage signal) {
    expectSignature(signal, "InterfacesRemoved", "oas");
    LenientReader arguments = new LenientReader(signal.reader());
    ObjectPath path = arguments.path();
    Set<String> interfaces = arguments.names();
    if (path != null && arguments.isClear()) {
      signalled(new ObjectEvent.Removed(path, interfaces));
    } else {
      refresh();
    }
  }

  private void signalled(ObjectEvent event) {
    if (!listed || isFetching()) {
      early.add(event);
    }
    if (!listed) {
      if (managerMissing) {
        managerMissing = false;
        refresh();
      }
    } else if (event instanceof ObjectEvent.Added added) {
      add(added.path(), added.properties());
    } else {
      remove(event.path(), event.interfaces());
    }
  }

  private boolean isNew(Map.Entry<ObjectPath, Map<String, Map<String, Variant>>> object) {
    return !known.getOrDefault(object.getKey(), Set.of()).containsAll(object.getValue().keySet());
  }

  private void add(ObjectPath path, Map<String, Map<String, Variant>> interfaces) {
    Map<String, Map<String, Variant>> gained = new LinkedHashMap<>(interfaces);
    gained.keySet().removeAll(known.getOrDefault(path, Set.of()));
    if (!gained.isEmpty()) {
      known.computeIfAbsent(path, unused -> new LinkedHashSet<>()).addAll(gained.keySet());
      emitter.next(new ObjectEvent.Added(path, Collections.unmodifiableMap(gained)));
    }
  }

  private void removeAllBut(Map<ObjectPath, Map<String, Map<String, Variant>>> staying) {
    List<ObjectEvent.Removed> gone = new ArrayList<>();
    known.forEach(
        (path, interfaces) -> {
          Set<String> lost = new LinkedHashSet<>(interfaces);
          lost.removeAll(staying.getOrDefault(path, Map.of()).keySet());
          if (!lost.isEmpty()) {
            gone.add(new ObjectEvent.Removed(path, lost));
          }
        });
    Collections.reverse(gone); // Children mostly come after their parents, and so go first.
    emitter.allowBurst(gone.size());
    gone.forEach(event -> remove(event.path(), event.interfaces()));
  }

  private void remove(ObjectPath path, Set<String> interfaces) {
    Set<String> had = known.getOrDefault(path, Set.of());
    Set<String> lost = new LinkedHashSet<>(interfaces);
    lost.retainAll(had);
    if (!lost.isEmpty()) {
      had.removeAll(lost);
      if (had.isEmpty()) {
        known.remove(path);
      }
      emitter.next(new ObjectEvent.Removed(path, Collections.unmodifiableSet(lost)));
    }
  }
}
