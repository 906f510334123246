package org.sdbus4j.examples;

import java.util.Optional;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Property;
import org.sdbus4j.gvariant.ObjectPath;
import reactor.core.publisher.Mono;

/** Shows an icon with a {@link TrayMenu} in the desktop's panel. */
public final class TrayIcon {
  private static final String WATCHER = "org.kde.StatusNotifierWatcher";

  @BusInterface(WATCHER)
  interface Watcher {
    Mono<Void> registerStatusNotifierItem(String service);
  }

  @BusInterface("org.kde.StatusNotifierItem")
  interface NotifierItem {
    @Property
    String id();

    @Property
    String title();

    @Property
    String iconName();

    @Property
    ObjectPath menu();

    @Property
    default String category() {
      return "ApplicationStatus";
    }

    @Property
    default String status() {
      return "Active";
    }

    @Property
    default boolean itemIsMenu() {
      return true;
    }
  }

  record Icon(String id, String title, String iconName, ObjectPath menu) implements NotifierItem {}

  private TrayIcon() {}

  public static void main(String[] args) {
    try (Bus bus = Bus.defaultUser()) {
      Runnable quit = () -> bus.callbackExecutor().execute(bus::flushCloseUnref);
      bus.export("/Menu", DbusMenu.class, new TrayMenu(quit));
      Icon icon = new Icon("backup", "Backup", "drive-harddisk", ObjectPath.of("/Menu"));
      bus.export("/StatusNotifierItem", NotifierItem.class, icon);

      Watcher watcher = bus.proxy(Watcher.class, WATCHER, "/StatusNotifierWatcher");
      bus.nameOwnerChanges(WATCHER)
          .filter(Optional::isPresent)
          .switchMap(
              owner ->
                  watcher
                      .registerStatusNotifierItem(bus.uniqueName())
                      .doOnError(e -> System.err.println("No tray icon: " + e.getMessage()))
                      .onErrorComplete())
          .subscribe(done -> {}, Throwable::printStackTrace);
      bus.whenClosed().join(); // Throws if the bus is lost, so the exit status is 1.
    }
  }
}
