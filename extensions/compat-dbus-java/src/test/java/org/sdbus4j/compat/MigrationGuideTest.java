package org.sdbus4j.compat;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.freedesktop.dbus.connections.impl.DBusConnection;
import org.freedesktop.dbus.connections.impl.DBusConnectionBuilder;
import org.freedesktop.dbus.types.UInt32;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Member;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.PrivateBus;
import reactor.core.publisher.Flux;

/** The three steps of docs/migration.md, as clients of one service at the same time. */
class MigrationGuideTest {
  @BusInterface("org.example.Shop1")
  interface NewShop {
    record Item(String name, @Sig("u") long count, List<String> tags) {}

    record Sold(Item item, Map<String, Variant> details) {}

    @Member("price")
    String price(String item);

    @Property
    String motto();

    @Signal
    Flux<Sold> sold();
  }

  private final BlockingQueue<String> names = new LinkedBlockingQueue<>();

  @Test
  void everyStepTalksToTheSameService() throws Exception {
    try (PrivateBus daemon = PrivateBus.start();
        Bus service = Bus.connect(daemon.address());
        Bus bus = Bus.connect(daemon.address());
        DBusConnection connection =
            DBusConnectionBuilder.forAddress(daemon.address()).withShared(false).build()) {
      serve(service);
      assertThat(List.of(before(connection), between(bus), after(bus))).containsOnly("by name tea");
      DbusJava.emitSignal(
          service,
          new Shop.Sold(Shop.PATH, new Shop.Item("jam", new UInt32(1), List.of()), Map.of()));
      assertThat(List.of(Await.next(names), Await.next(names), Await.next(names)))
          .containsOnly("jam");
    }
  }

  private static void serve(Bus bus) {
    bus.export(Shop.PATH, CornerShop.class, new CornerShop()).setFloating(true);
    bus.requestName(Shop.NAME);
  }

  private String before(DBusConnection connection) throws Exception {
    Shop shop = connection.getRemoteObject(Shop.NAME, Shop.PATH, Shop.class);
    connection.addSigHandler(Shop.Sold.class, sold -> names.add(sold.item.name));
    return shop.price("tea");
  }

  private String between(Bus bus) {
    Shop shop = bus.proxy(Shop.class, Shop.NAME, Shop.PATH);
    DbusJava.signals(bus, Shop.Sold.class, Shop.NAME, Shop.PATH)
        .subscribe(sold -> names.add(sold.item.name));
    return shop.price("tea");
  }

  private String after(Bus bus) {
    NewShop shop = bus.proxy(NewShop.class, Shop.NAME, Shop.PATH);
    shop.sold().subscribe(sold -> names.add(sold.item().name()));
    return shop.price("tea");
  }
}
