package org.sdbus4j.internal.proxy;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.TreeEvent;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.proxy.InvalidatedProperties.PropertyKey;
import org.sdbus4j.internal.support.Emitter;
import org.sdbus4j.internal.support.ValueArguments;

/**
 * Keeps a {@link MirrorStore} equal to a service's objects, or to one interface of one of them. It
 * emits what each step has changed, once the store has it.
 */
final class MirrorFeed extends ServiceFeed<List<TreeEvent>>
    implements InvalidatedProperties.Receiver {
  private static final int KEPT_STRAYS = 256;

  private final MirrorStore store;

  /** Null for all the objects of a manager. */
  private final @Nullable String onlyInterface;

  private final InvalidatedProperties invalidated = new InvalidatedProperties(this, this);

  /** The signals that have come ahead of the answer that is awaited. */
  private final List<Announcement> early = new ArrayList<>();

  /** The last changes of objects that were not there, in case their addition is still to come. */
  private final ArrayDeque<Announcement.Changed> strays = new ArrayDeque<>(0);

  /** Whether the store has the present owner's state. It changes with the store's monitor held. */
  private volatile boolean filled;

  // Guarded by the store's monitor.
  private boolean touched;
  private @Nullable Listing readAhead;

  private record Listing(
      BusMessage reply,
      Map<ObjectPath, Map<String, Map<String, Variant>>> objects,
      boolean clear) {}

  MirrorFeed(
      RemoteObject object,
      @Nullable String onlyInterface,
      MirrorStore store,
      Emitter<List<TreeEvent>> emitter) {
    super(
        object,
        emitter,
        onlyInterface == null
            ? object.header(StandardInterfaces.OBJECT_MANAGER, "GetManagedObjects", 0, true)
            : object.header(StandardInterfaces.PROPERTIES, "GetAll", 0, true),
        onlyInterface == null ? ValueArguments.NONE : ValueArguments.of("s", onlyInterface),
        object.timeout(0));
    this.store = store;
    this.onlyInterface = onlyInterface;
  }

  boolean isFilled() {
    return filled;
  }

  /**
   * Waits for the first answer on the thread that has started the feed, and fills the store unless
   * a callback has. That thread may be the very one that runs them.
   */
  void awaitFirstAnswer() {
    BusMessage reply = awaitFirstReply();
    synchronized (store) {
      if (!touched) {
        Listing listing = read(reply);
        readAhead = listing;
        listing.objects.forEach(
            (path, interfaces) -> store.put(path, interfaces, true, new ArrayList<>(1)));
        filled = true;
      }
    }
  }

  @Override
  boolean isMirror() {
    return true;
  }

  @Override
  boolean hearsOfAdditions() {
    return onlyInterface == null;
  }

  @Override
  void listenForChanges() {
    String service = object.service();
    if (onlyInterface == null) {
      // Not only below the manager's path, since some services list objects from elsewhere.
      listen(
          MatchRule.signal(service, null, StandardInterfaces.PROPERTIES, "PropertiesChanged"),
          this::changed);
      listen(object.signal(StandardInterfaces.OBJECT_MANAGER, "InterfacesAdded"), this::added);
      listen(object.signal(StandardInterfaces.OBJECT_MANAGER, "InterfacesRemoved"), this::removed);
    } else {
      listen(object.signal(StandardInterfaces.PROPERTIES, "PropertiesChanged"), this::changed);
      refreshOn("InterfacesRemoved");
    }
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // It is the very same message.
  void fetched(BusMessage reply) {
    expectSignature(reply, "its state", onlyInterface == null ? "a{oa{sa{sv}}}" : "a{sv}");
    invalidated.cancel(key -> true);
    List<TreeEvent> events = new ArrayList<>();
    List<Announcement> replayed = Announcement.withOvertakersInDoubt(early);
    early.clear();
    synchronized (store) {
      Listing ahead = readAhead != null && readAhead.reply == reply ? readAhead : null;
      readAhead = null;
      boolean first = !touched && !filled;
      if (ahead == null || !replayed.isEmpty()) {
        Listing listing = ahead == null ? read(reply) : ahead;
        // A service with threads may send an answer that is older than a signal ahead of it.
        replayed.forEach(signal -> signal.replayOn(listing.objects));
        // Only a list that was understood in full shows that an object is gone.
        if (listing.clear) {
          store.removeAllBut(listing.objects, this::covers, events);
        }
        listing.objects.forEach((path, interfaces) -> store.put(path, interfaces, true, events));
      }
      for (Announcement signal : replayed) {
        if (signal instanceof Announcement.Changed change) {
          store.change(
              change.path(), change.interfaceName(), Map.of(), change.invalidated(), events);
        } else if (signal instanceof Announcement.Added added) {
          store.markIncompleteIfEmpty(added.path(), added.interfaces().keySet());
        }
      }
      if (first) {
        events.clear(); // Whoever gets the mirror now starts from this state.
      }
      filled = touched = true;
    }
    for (Announcement signal : replayed) {
      if (signal instanceof Announcement.Changed change) {
        if (store.has(change.path(), change.interfaceName())) {
          fetchInvalidated(change);
        } else {
          keepStray(change);
        }
      }
    }
    emitter.next(events);
  }

  @Override
  public void fetched(PropertyKey key, @Nullable Variant value, boolean invalidatedAgain) {
    Set<String> name = Set.of(key.name());
    Map<String, @Nullable Variant> values = Collections.singletonMap(key.name(), value);
    store.change(
        key.path(),
        key.interfaceName(),
        values,
        invalidatedAgain ? name : Set.of(),
        new ArrayList<>(1));
    // Even with the old value: a getter may have read another from the service meanwhile.
    announce(key);
  }

  @Override
  public void failed(PropertyKey key) {
    announce(key);
  }

  private void announce(PropertyKey key) {
    emitter.next(
        List.of(new TreeEvent.Changed(key.path(), key.interfaceName(), Set.of(key.name()))));
  }

  @Override
  void ownerLost() {
    early.clear();
    strays.clear();
    invalidated.cancel(key -> true);
    List<TreeEvent> events = new ArrayList<>();
    boolean wasFilled;
    synchronized (store) {
      wasFilled = filled;
      store.removeAllBut(Map.of(), this::covers, events);
      filled = false;
      touched = true;
    }
    if (wasFilled) {
      emitter.next(events);
    }
  }

  @Override
  void missing() {
    ownerLost();
  }

  @Override
  void onStop() {
    super.onStop();
    invalidated.cancel(key -> true);
  }

  private boolean covers(String interfaceName) {
    return onlyInterface == null || onlyInterface.equals(interfaceName);
  }

  private Listing read(BusMessage reply) {
    LenientReader arguments = new LenientReader(reply.reader());
    Map<ObjectPath, Map<String, Map<String, Variant>>> objects =
        onlyInterface == null
            ? arguments.objects()
            : new LinkedHashMap<>(
                Map.of(
                    ObjectPath.of(object.path()), Map.of(onlyInterface, arguments.properties())));
    if (!arguments.isClear() && !touched && !reply.signature().startsWith("a")) {
      throw new BusException(
          ErrorNames.INVALID_SIGNATURE,
          object + " sent its state as '" + reply.signature() + "', which is no dictionary");
    }
    return new Listing(reply, objects, arguments.isClear());
  }

  private void added(BusMessage signal) {
    expectSignature(signal, "InterfacesAdded", "oa{sa{sv}}");
    LenientReader arguments = new LenientReader(signal.reader());
    ObjectPath path = arguments.path();
    Map<String, Map<String, Variant>> interfaces = arguments.interfaces();
    signalled(
        path == null || !arguments.isClear() ? null : new Announcement.Added(path, interfaces));
  }

  private void removed(BusMessage signal) {
    expectSignature(signal, "InterfacesRemoved", "oas");
    LenientReader arguments = new LenientReader(signal.reader());
    ObjectPath path = arguments.path();
    Set<String> interfaces = arguments.names();
    signalled(
        path == null || !arguments.isClear() ? null : new Announcement.Removed(path, interfaces));
  }

  private void changed(BusMessage signal) {
    LenientReader arguments = new LenientReader(signal.reader());
    String interfaceName = arguments.name();
    if (interfaceName != null && !covers(interfaceName)) {
      return;
    }
    expectSignature(signal, "PropertiesChanged", "sa{sv}as");
    Map<String, Variant> values = arguments.properties();
    Set<String> names = arguments.hasNext() ? arguments.names() : new HashSet<>();
    names.removeAll(values.keySet());
    ObjectPath path = ObjectPath.of(Objects.requireNonNull(signal.path()));
    signalled(
        interfaceName == null || !arguments.isClear()
            ? null
            : new Announcement.Changed(path, interfaceName, values, names));
  }

  /** Takes null for a signal that makes no sense. */
  private void signalled(@Nullable Announcement signal) {
    if (signal == null || (!filled && !isFetching())) {
      refresh();
      return;
    }
    if (isFetching()) {
      early.add(signal);
    }
    synchronized (store) {
      if (!filled || !touched) {
        return; // What the store has, if anything, is from the answer that is still to come.
      }
    }
    List<TreeEvent> events = new ArrayList<>(1);
    if (signal instanceof Announcement.Changed change) {
      change(change, events);
    } else if (signal instanceof Announcement.Added added) {
      add(added, events);
    } else if (signal instanceof Announcement.Removed removed) {
      invalidated.cancel(
          key ->
              key.path().equals(removed.path())
                  && removed.interfaces().contains(key.interfaceName()));
      store.remove(removed.path(), removed.interfaces(), events);
    }
    emitter.next(events);
  }

  private void add(Announcement.Added added, List<TreeEvent> events) {
    Map<String, Map<String, Variant>> gained = new LinkedHashMap<>(added.interfaces());
    added
        .interfaces()
        .forEach(
            (name, values) -> {
              if (store.has(added.path(), name)) {
                // A list has shown it already, and either may have the newer values.
                gained.remove(name);
                Set<String> differing = new LinkedHashSet<>(values.keySet());
                differing.removeIf(
                    key -> store.find(added.path(), name, key).equals(values.get(key)));
                change(new Announcement.Changed(added.path(), name, Map.of(), differing), events);
              }
            });
    store.put(added.path(), gained, false, events);
    // A service with threads may read an object's values, announce a change, and then the object.
    for (Iterator<Announcement.Changed> each = strays.iterator(); each.hasNext(); ) {
      Announcement.Changed stray = each.next();
      if (stray.path().equals(added.path())
          && added.interfaces().containsKey(stray.interfaceName())) {
        each.remove();
        change(stray, events);
      }
    }
  }

  private void change(Announcement.Changed change, List<TreeEvent> events) {
    ObjectPath path = change.path();
    String interfaceName = change.interfaceName();
    if (!store.change(path, interfaceName, change.values(), change.invalidated(), events)) {
      keepStray(change);
      return;
    }
    if (!invalidated.isEmpty()) {
      change
          .values()
          .keySet()
          .forEach(name -> invalidated.cancel(new PropertyKey(path, interfaceName, name)));
    }
    fetchInvalidated(change);
  }

  private void keepStray(Announcement.Changed change) {
    if (strays.size() == KEPT_STRAYS) {
      strays.remove();
    }
    strays.add(change.asInvalidation());
  }

  private void fetchInvalidated(Announcement.Changed change) {
    for (String name : change.invalidated()) {
      invalidated.fetch(new PropertyKey(change.path(), change.interfaceName(), name));
    }
  }
}
