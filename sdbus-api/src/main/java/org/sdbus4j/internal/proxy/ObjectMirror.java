package org.sdbus4j.internal.proxy;

import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.sdbus4j.Bus;
import org.sdbus4j.Mirror;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.internal.typed.BusType;
import org.sdbus4j.internal.typed.Operation;
import reactor.core.publisher.Flux;

/** The mirror of one object: a feed for each of its interfaces that declares a property. */
public final class ObjectMirror<T> implements Mirror<T> {
  private final BusType type;
  private final LiveMirror live;
  private final T proxy;

  private ObjectMirror(Bus bus, Class<T> javaType, RemoteObject object) {
    type = BusType.of(javaType);
    List<String> interfaces =
        type.operations().stream()
            .filter(Operation.PropertyAccess.class::isInstance)
            .map(operation -> operation.site().interfaceName())
            .distinct()
            .toList();
    live = new LiveMirror(bus, object, interfaces.isEmpty() ? List.of(type.name()) : interfaces);
    proxy = live.proxy(javaType, ObjectPath.of(object.path()));
  }

  public static <T> Mirror<T> open(Bus bus, Class<T> type, RemoteObject object) {
    ObjectMirror<T> mirror = new ObjectMirror<>(bus, type, object);
    mirror.live.open();
    return mirror;
  }

  public static <T> CompletableFuture<Mirror<T>> openAsync(
      Bus bus, Class<T> type, RemoteObject object) {
    ObjectMirror<T> mirror = new ObjectMirror<>(bus, type, object);
    return mirror.live.openAsync(mirror, "mirrorAsync()");
  }

  @Override
  public T proxy() {
    return proxy;
  }

  @Override
  public Flux<Set<String>> changes() {
    return MirrorStreams.changes(live, type);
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
    return "Mirror[" + live.object + "]";
  }
}
