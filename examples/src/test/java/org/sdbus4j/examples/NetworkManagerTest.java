package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ObjectEvent;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.WireNumber;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import reactor.core.publisher.Flux;

/** Typed clients of dbusmock's networkmanager. */
class NetworkManagerTest {
  private static final String NAME = "org.freedesktop.NetworkManager";
  private static final String ROOT = "/org/freedesktop";

  @Sig("u")
  enum State {
    @WireNumber(10)
    ASLEEP,
    @WireNumber(20)
    DISCONNECTED,
    @WireNumber(30)
    DISCONNECTING,
    @WireNumber(70)
    CONNECTED
  }

  @BusInterface(NAME)
  interface Network {
    void enable(boolean enabled);

    CompletableFuture<List<ObjectPath>> getDevices();

    @Property
    Flux<State> stateChanges();
  }

  @BusInterface(NAME + ".Device")
  interface Device {
    record StateReason(@Sig("u") int state, @Sig("u") int reason) {}

    @Property
    StateReason stateReason();
  }

  @BusInterface(NAME + ".Settings")
  interface Settings {
    ObjectPath addConnection(Map<String, Map<String, Variant>> settings);

    @Signal
    Flux<ObjectPath> newConnection();
  }

  @BusInterface(NAME + ".Settings.Connection")
  interface Profile {
    Map<String, Map<String, Variant>> getSettings();
  }

  @BusInterface("org.freedesktop.DBus.Mock")
  interface Mock {
    String addEthernetDevice(String name, String interfaceName, int state);
  }

  private final Desktop desktop = new Desktop();
  private final Bus bus = desktop.bus();
  private final Network network = bus.proxy(Network.class, NAME, ROOT + "/NetworkManager");

  @AfterEach
  void stop() {
    desktop.close();
  }

  @Test
  void stateStreamWaitsForTheServiceAndThenHasEveryStep() {
    BlockingQueue<Object> states = Desktop.follow(network.stateChanges());
    desktop.mock("networkmanager", NAME);
    assertThat(Await.next(states)).isEqualTo(State.CONNECTED);

    network.enable(false);

    assertThat(Stream.generate(() -> Await.next(states)).limit(3))
        .containsExactly(State.DISCONNECTING, State.DISCONNECTED, State.ASLEEP);
  }

  @Test
  void objectViewHasOldAndNewDevicesUntilTheServiceDies() {
    Child service = desktop.mock("networkmanager", NAME);
    Mock mock = bus.proxy(Mock.class, NAME, ROOT);
    String first = mock.addEthernetDevice("first", "eth0", 100);
    BlockingQueue<Object> events =
        Desktop.follow(
            bus.managedObjects(NAME, ROOT)
                .filter(event -> event.has(Device.class))
                .map(NetworkManagerTest::describe));
    assertThat(Await.next(events)).isEqualTo(first + " is eth0");

    String second = mock.addEthernetDevice("second", "eth1", 30);
    assertThat(Await.next(events)).isEqualTo(second + " is eth1");
    assertThat(Await.result(network.getDevices()))
        .containsExactly(ObjectPath.of(first), ObjectPath.of(second));
    assertThat(bus.proxy(Device.class, NAME, second).stateReason())
        .isEqualTo(new Device.StateReason(30, 0));

    service.kill();
    assertThat(List.of(Await.next(events), Await.next(events)))
        .containsExactlyInAnyOrder(first + " is gone", second + " is gone");
  }

  @Test
  void nestedSettingsComeBackAsTheyWereSent() {
    desktop.mock("networkmanager", NAME);
    Settings settings = bus.proxy(Settings.class, NAME, ROOT + "/NetworkManager/Settings");
    BlockingQueue<Object> announced = Desktop.follow(settings.newConnection());
    Map<String, Variant> wireless = Map.of("ssid", Variant.of("ay", new byte[] {'h', 0, -1}));
    Map<String, Variant> connection =
        Map.of("id", Variant.of("s", "Café"), "type", Variant.of("s", "802-11-wireless"));

    ObjectPath path =
        settings.addConnection(Map.of("connection", connection, "802-11-wireless", wireless));

    assertThat(Await.next(announced)).isEqualTo(path);
    Map<String, Map<String, Variant>> stored = bus.proxy(Profile.class, NAME, path).getSettings();
    assertThat(stored.get("connection")).containsAllEntriesOf(connection);
    assertThat(stored).containsEntry("802-11-wireless", wireless);
  }

  private static String describe(ObjectEvent event) {
    return event.path()
        + " is "
        + (event instanceof ObjectEvent.Added added
            ? added.property(Device.class, "Interface").orElseThrow().as(String.class)
            : "gone");
  }
}
