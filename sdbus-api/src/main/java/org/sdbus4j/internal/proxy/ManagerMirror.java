package org.sdbus4j.internal.proxy;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.sdbus4j.Bus;
import org.sdbus4j.TreeEvent;
import org.sdbus4j.TreeMirror;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.internal.typed.BusType;
import reactor.core.publisher.Flux;

/** The mirror of an ObjectManager's objects. A proxy is made only when somebody asks for it. */
public final class ManagerMirror implements TreeMirror {
  private final LiveMirror live;

  private ManagerMirror(Bus bus, RemoteObject manager) {
    live = new LiveMirror(bus, manager, List.of());
  }

  public static TreeMirror open(Bus bus, RemoteObject manager) {
    ManagerMirror mirror = new ManagerMirror(bus, manager);
    mirror.live.open();
    return mirror;
  }

  public static CompletableFuture<TreeMirror> openAsync(Bus bus, RemoteObject manager) {
    ManagerMirror mirror = new ManagerMirror(bus, manager);
    return mirror.live.openAsync(mirror, "mirrorTreeAsync()");
  }

  @Override
  public <T> Map<ObjectPath, T> objects(Class<T> type) {
    String name = BusType.of(type).name();
    Map<ObjectPath, T> found = new LinkedHashMap<>();
    if (live.isLive()) {
      for (ObjectPath path : live.store.pathsWith(name)) {
        found.put(path, live.proxy(type, path));
      }
    }
    return Collections.unmodifiableMap(found);
  }

  @Override
  public <T> Optional<T> object(Class<T> type, ObjectPath path) {
    boolean there = live.store.has(path, BusType.of(type).name()) && live.isLive();
    return there ? Optional.of(live.proxy(type, path)) : Optional.empty();
  }

  @Override
  public Flux<TreeEvent> events() {
    return MirrorStreams.events(live);
  }

  @Override
  public boolean isAvailable() {
    return live.isAvailable();
  }

  @Override
  public Flux<Boolean> availability() {
    return MirrorStreams.availability(live);
  }

  @Override
  public void close() {
    live.close();
  }

  @Override
  public String toString() {
    return "TreeMirror[" + live.object + "]";
  }
}
