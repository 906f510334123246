package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.sdbus4j.BusInterface;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.Shared;
import org.sdbus4j.testkit.Tools;

/** The Swing window under Xvfb, against dbusmock's bluez5. */
@Tag("desktop")
class DeviceWindowTest {
  private static final String NAME = "org.bluez";
  private static final String DEVICE = "org.bluez.Device1";
  private static final String RUNNING = "BlueZ is running";
  private static final String MOUSE = "Mouse|11:22:33:44:55:66|Idle|-79 dBm";

  @BusInterface("org.bluez.Mock")
  interface BluezMock {
    String addAdapter(String name, String systemName);

    String addDevice(String adapter, String address, String alias);
  }

  private final Desktop desktop = new Desktop();
  private final BluezMock mock = desktop.bus().proxy(BluezMock.class, NAME, "/");
  private Child bluez;
  private Child window;
  private String mouse;

  @BeforeEach
  void showOneDevice() {
    startBluez();
    mouse = mock.addDevice("hci0", "11:22:33:44:55:66", "Mouse");
    window = desktop.start(onNewDisplay(Command.java(WindowProbe.class)));
    awaitWindow(MOUSE, RUNNING);
  }

  @AfterEach
  void stop() {
    desktop.close();
  }

  @Test
  void rowsFollowDevicesAsTheyComeChangeAndGo() throws IOException {
    String headset = mock.addDevice("hci0", "00:1B:66:04:2A:7C", "Headset");
    String phone = mock.addDevice("hci0", "AA:BB:CC:DD:EE:FF", "Phone");
    update(headset, Map.of("Connected", Variant.of("b", true), "RSSI", Variant.of("n", -48)));
    String connected = "Headset|00:1B:66:04:2A:7C|Connected|-48 dBm";
    awaitWindow(MOUSE, connected, "Phone|AA:BB:CC:DD:EE:FF|Idle|-79 dBm", RUNNING);
    assertThat(colours(screenshot())).as("The colours of a painted window").isGreaterThan(3);

    desktop
        .bus()
        .call(
            NAME,
            "/org/bluez/hci0",
            "org.bluez.Adapter1",
            "RemoveDevice",
            "o",
            ObjectPath.of(mouse));
    update(phone, Map.of("Alias", Variant.of("s", "<html><b>Phone")));
    awaitWindow(connected, "<html><b>Phone|AA:BB:CC:DD:EE:FF|Idle|-79 dBm", RUNNING);

    window.closeInput();
    assertThat(window.awaitExit()).as("%s", window).isZero();
    assertThat(window.errors()).doesNotContain("Exception");
  }

  @Test
  void windowEmptiesWhenBluezLeavesAndFillsFromItsSuccessor() {
    bluez.kill();
    awaitWindow("Waiting for BlueZ");

    startBluez();
    mock.addDevice("hci0", "11:22:33:44:55:66", "Trackball");
    awaitWindow("Trackball|11:22:33:44:55:66|Idle|-79 dBm", RUNNING);
  }

  private void startBluez() {
    bluez = desktop.mock("bluez5", NAME);
    mock.addAdapter("hci0", "laptop");
  }

  private void update(String device, Map<String, Variant> values) {
    desktop
        .bus()
        .call(
            NAME,
            device,
            "org.freedesktop.DBus.Mock",
            "UpdateProperties",
            "sa{sv}",
            DEVICE,
            values);
  }

  /**
   * Starts Xvfb in namespaces of its own, and has the program join them. It listens only on an
   * abstract socket, which nobody outside its network namespace can reach.
   */
  private Command onNewDisplay(Command program) {
    Tools.requireFile(
        Path.of(System.getProperty("java.home"), "lib/libawt_xawt.so"), "default-jre");
    // Xvfb runs /usr/bin/xkbcomp whatever the PATH is.
    String script =
        """
        [ "$1" -ef /usr/bin ] || mount -t overlay overlay -o "lowerdir=$1:/usr/bin" /usr/bin
        exec "$2" -displayfd 1 -nolisten tcp -nolisten unix -screen 0 640x480x24 -xkbdir "$3"
        """;
    Path keyboards = Tools.requireFile(Path.of("/usr/share/X11/xkb/rules/evdev"), "xkb-data");
    Child server =
        desktop.start(
            Command.of("sh", "-ec", script, "sh")
                .arguments(Tools.require("xkbcomp").getParent().toString())
                .arguments(Tools.require("Xvfb").toString())
                .arguments(keyboards.getParent().getParent().toString())
                .under("unshare", "--map-root-user", "--mount", "--net"));
    String display = ":" + server.readLine();
    return program
        .env("DISPLAY", display)
        .under(
            "nsenter",
            "--target",
            Long.toString(server.pid()),
            "--user",
            "--net",
            "--preserve-credentials");
  }

  private void awaitWindow(String... lines) {
    String expected = String.join("; ", lines);
    try {
      Await.until("the window shows " + expected, () -> ask("read").equals(expected));
    } catch (AssertionError e) {
      throw new AssertionError("The window shows " + ask("read") + "\n" + window.errors(), e);
    }
  }

  /** The picture in docs/desktop.md is a copy of this file. */
  private BufferedImage screenshot() throws IOException {
    Path file = Shared.projectRoot().resolve("examples/target/device-window.png");
    assertThat(ask(file.toString())).isEqualTo("saved");
    return ImageIO.read(file.toFile());
  }

  private static long colours(BufferedImage image) {
    int width = image.getWidth();
    return Arrays.stream(image.getRGB(0, 0, width, image.getHeight(), null, 0, width))
        .distinct()
        .count();
  }

  private String ask(String request) {
    window.writeLine(request);
    return window.readLine();
  }
}
