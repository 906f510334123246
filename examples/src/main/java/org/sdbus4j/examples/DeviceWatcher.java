package org.sdbus4j.examples;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ObjectEvent;
import org.sdbus4j.Property;
import org.sdbus4j.gvariant.ObjectPath;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;

/** Prints Bluetooth devices as they come, connect and go. It outlasts a restart of BlueZ. */
public final class DeviceWatcher {
  @BusInterface("org.bluez.Device1")
  interface Device {
    @Property
    Flux<Boolean> connectedChanges();
  }

  private final Map<ObjectPath, Disposable> watched = new HashMap<>();
  private final Bus bus;

  private DeviceWatcher(Bus bus) {
    this.bus = bus;
  }

  public static void main(String[] args) {
    try (Bus bus = Bus.defaultSystem()) {
      DeviceWatcher watcher = new DeviceWatcher(bus);
      bus.managedObjects("org.bluez", "/")
          .filter(event -> event.has(Device.class))
          .doOnNext(watcher::update)
          .blockLast();
    }
  }

  private void update(ObjectEvent event) {
    ObjectPath path = event.path();
    if (event instanceof ObjectEvent.Added added) {
      String alias = added.property(Device.class, "Alias").map(v -> v.as(String.class)).orElse("?");
      System.out.println("Found " + path + " " + alias);
      watched.put(path, follow(path, alias));
    } else {
      System.out.println("Lost " + path);
      // A property stream would wait for its object to come back.
      Optional.ofNullable(watched.remove(path)).ifPresent(Disposable::dispose);
    }
  }

  private Disposable follow(ObjectPath path, String alias) {
    return bus.proxy(Device.class, "org.bluez", path)
        .connectedChanges()
        .subscribe(
            connected -> System.out.println(alias + (connected ? " is connected" : " is idle")),
            error -> System.err.println("Cannot follow " + alias + ": " + error));
  }
}
