package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.BusError;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Member;
import org.sdbus4j.Property;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import reactor.core.publisher.Flux;

/** Typed clients of dbusmock's bluez5, the device watcher among them. */
class BluezTest {
  private static final String NAME = "org.bluez";

  @BusInterface("org.bluez.Mock")
  interface Mock {
    String addAdapter(String name, String systemName);

    String addDevice(String adapter, String address, String alias);
  }

  @BusInterface("org.bluez.Adapter1")
  interface Adapter {
    void removeDevice(ObjectPath device);

    @Property
    @Member("Class")
    @Sig("u")
    long deviceClass();

    @Property
    void setPowered(boolean powered);

    @Property
    Flux<Boolean> poweredChanges();
  }

  @BusInterface("org.bluez.Device1")
  interface Device {
    void connect() throws AlreadyConnected;

    @Property
    @Member("RSSI")
    short signalStrength();

    @Property
    ObjectPath adapter();

    @Property
    Optional<Short> advertisedPower();

    @Property
    Flux<Optional<Short>> advertisedPowerChanges();
  }

  @BusError("org.bluez.Error.AlreadyConnected")
  static final class AlreadyConnected extends Exception {
    AlreadyConnected(String message) {
      super(message);
    }
  }

  private final Desktop desktop = new Desktop();
  private final Mock mock = desktop.bus().proxy(Mock.class, NAME, "/");
  private final Adapter adapter = desktop.bus().proxy(Adapter.class, NAME, "/org/bluez/hci0");
  private Child bluez;

  @BeforeEach
  void startMock() {
    bluez = desktop.mock("bluez5", NAME);
    mock.addAdapter("hci0", "laptop");
  }

  @AfterEach
  void stop() {
    desktop.close();
  }

  @Test
  void deviceHasTypedPropertiesAndErrors() throws AlreadyConnected {
    Device device =
        desktop
            .bus()
            .proxy(Device.class, NAME, mock.addDevice("hci0", "11:22:33:44:55:66", "Mouse"));

    assertThat(adapter.deviceClass()).isEqualTo(268);
    assertThat(device.signalStrength()).isEqualTo((short) -79);
    assertThat(device.adapter()).isEqualTo(ObjectPath.of("/org/bluez/hci0"));
    device.connect();
    assertThatThrownBy(device::connect)
        .isInstanceOf(AlreadyConnected.class)
        .hasMessageContaining("Already Connected");
  }

  @Test
  void propertyThatADeviceGainsLaterIsEmptyUntilThen() {
    String path = mock.addDevice("hci0", "11:22:33:44:55:66", "Mouse");
    Device device = desktop.bus().proxy(Device.class, NAME, path);
    BlockingQueue<Object> seen = Desktop.follow(device.advertisedPowerChanges());
    assertThat(device.advertisedPower()).isEmpty();
    assertThat(Await.next(seen)).isEqualTo(Optional.empty());

    String control = "org.freedesktop.DBus.Mock";
    String name = "AdvertisedPower";
    desktop
        .bus()
        .call(
            NAME,
            path,
            control,
            "AddProperty",
            "ssv",
            "org.bluez.Device1",
            name,
            Variant.of("n", 4));
    desktop
        .bus()
        .call(
            NAME,
            path,
            control,
            "EmitSignal",
            "sssav",
            "org.freedesktop.DBus.Properties",
            "PropertiesChanged",
            "sa{sv}",
            List.of(
                Variant.of("s", "org.bluez.Device1"),
                Variant.of("a{sv}", Map.of(name, Variant.of("n", 4)))));

    assertThat(Await.next(seen)).isEqualTo(Optional.of((short) 4));
    assertThat(device.advertisedPower()).contains((short) 4);
  }

  @Test
  void propertyStreamFollowsWritesAndARestart() {
    BlockingQueue<Object> powered = Desktop.follow(adapter.poweredChanges());
    assertThat(Await.next(powered)).isEqualTo(true);
    adapter.setPowered(false);
    assertThat(Await.next(powered)).isEqualTo(false);

    // The new owner has its name well before it has the adapter.
    restart();

    assertThat(Await.next(powered)).isEqualTo(true);
  }

  @Test
  void watcherPrintsDevicesAsTheyComeConnectAndGo() throws AlreadyConnected {
    String mouse = mock.addDevice("hci0", "11:22:33:44:55:66", "Mouse");
    Child watcher = desktop.start(DeviceWatcher.class);
    assertThat(watcher.readLine()).isEqualTo("Found " + mouse + " Mouse");
    assertThat(watcher.readLine()).isEqualTo("Mouse is idle");

    desktop.bus().proxy(Device.class, NAME, mouse).connect();
    assertThat(watcher.readLine()).isEqualTo("Mouse is connected");

    String phone = mock.addDevice("hci0", "AA:BB:CC:DD:EE:FF", "Phone");
    assertThat(watcher.readLine()).isEqualTo("Found " + phone + " Phone");
    assertThat(watcher.readLine()).isEqualTo("Phone is idle");

    adapter.removeDevice(ObjectPath.of(mouse));
    assertThat(watcher.readLine()).isEqualTo("Lost " + mouse);

    restart();
    assertThat(watcher.readLine()).isEqualTo("Lost " + phone);
    mock.addDevice("hci0", "AA:BB:CC:DD:EE:FF", "Tablet");
    assertThat(watcher.readLine()).isEqualTo("Found " + phone + " Tablet");
    assertThat(watcher.readLine()).isEqualTo("Tablet is idle");
  }

  private void restart() {
    bluez.kill();
    Await.until("BlueZ has left", () -> desktop.bus().nameOwner(NAME).isEmpty());
    startMock();
  }
}
