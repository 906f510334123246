package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.BusInterface;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import reactor.core.publisher.Mono;

/** Typed clients of dbusmock's notification_daemon, the example among them. */
class NotificationDaemonTest {
  private static final String NAME = "org.freedesktop.Notifications";
  private static final String PATH = "/org/freedesktop/Notifications";

  @BusInterface(NAME)
  interface Server {
    record Information(String name, String vendor, String version, String specification) {}

    Information getServerInformation();

    Mono<List<String>> getCapabilities();
  }

  @BusInterface("org.freedesktop.DBus.Mock")
  interface Mock {
    record Call(@Sig("t") long time, List<Variant> arguments) {}

    List<Call> getMethodCalls(String method);

    void emitSignal(String interfaceName, String member, String signature, List<Variant> arguments);
  }

  private final Desktop desktop = new Desktop();
  private final Mock mock = desktop.bus().proxy(Mock.class, NAME, PATH);

  @BeforeEach
  void startMock() {
    desktop.mock("notification_daemon", NAME);
  }

  @AfterEach
  void stop() {
    desktop.close();
  }

  @Test
  void severalOutArgumentsArriveAsARecord() {
    Server server = desktop.bus().proxy(Server.class, NAME, PATH);

    assertThat(server.getServerInformation())
        .isEqualTo(new Server.Information("mock-notify", "test vendor", "1.0", "1.1"));
    assertThat(server.getCapabilities().block(Await.PATIENCE)).contains("body", "icon-static");
  }

  @Test
  void exampleReportsTheActionOnItsOwnNotificationOnly() {
    Child example = desktop.start(DesktopNotification.class);
    assertThat(example.readLine()).isEqualTo("Showing 1");
    assertThat(mock.getMethodCalls("Notify").get(0).arguments())
        .contains(
            Variant.of("s", "Backup done"),
            Variant.parse("['open', 'Open folder']"),
            Variant.parse("{'urgency': <byte 1>}"));

    mock.emitSignal(
        NAME, "NotificationClosed", "uu", List.of(Variant.of("u", 7), Variant.of("u", 2)));
    mock.emitSignal(
        NAME, "ActionInvoked", "us", List.of(Variant.of("u", 7), Variant.of("s", "other")));
    mock.emitSignal(
        NAME, "ActionInvoked", "us", List.of(Variant.of("u", 1), Variant.of("s", "open")));

    assertThat(example.readLine()).isEqualTo("Chose open");
    assertThat(example.awaitExit()).isZero();
  }

  @Test
  void exampleEndsWhenItsNotificationIsDismissed() {
    Child example = desktop.start(DesktopNotification.class);
    assertThat(example.readLine()).isEqualTo("Showing 1");

    mock.emitSignal(
        NAME, "NotificationClosed", "uu", List.of(Variant.of("u", 1), Variant.of("u", 2)));

    assertThat(example.readLine()).isEqualTo("Dismissed");
    assertThat(example.awaitExit()).isZero();
  }
}
