package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.sdbus4j.examples.DbusMenu.Item;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.Tools;
import reactor.core.publisher.Mono;

/** libdbusmenu as the client of {@link TrayIcon}, with a stand-in for the panel's watcher. */
@Tag("desktop")
class TrayIconTest {
  private static final String WATCHER = "org.kde.StatusNotifierWatcher";

  private final Desktop desktop = new Desktop();
  private final BlockingQueue<String> registered = new LinkedBlockingQueue<>();
  private Child tray;
  private String service;

  @BeforeEach
  void startTray() {
    TrayIcon.Watcher watcher = name -> Mono.fromRunnable(() -> registered.add(name));
    desktop.bus().export("/StatusNotifierWatcher", TrayIcon.Watcher.class, watcher);
    desktop.bus().requestName(WATCHER);
    tray = desktop.start(TrayIcon.class);
    service = Await.next(registered);
  }

  @AfterEach
  void stop() {
    desktop.close();
  }

  private String menuPath() {
    return desktop
        .bus()
        .proxy(TrayIcon.NotifierItem.class, service, "/StatusNotifierItem")
        .menu()
        .toString();
  }

  private static String ask(Child client, String command) {
    client.writeLine(command);
    return client.readLine();
  }

  private static void awaitMenu(Child client, String menu) {
    Await.until("the menu is " + menu, () -> ask(client, "show").equals(menu));
  }

  @Test
  void libdbusmenuReadsAndClicksTheMenu() throws URISyntaxException {
    String python = Tools.requirePythonModule("gi", "python3-gi").toString();
    String script = Path.of(getClass().getResource("menu_client.py").toURI()).toString();
    Child client = desktop.start(Command.of(python, "-u", script, service, menuPath()));
    awaitMenu(client, "Back up now, Options(Every hour [ ]), Quit");

    assertThat(ask(client, "click Back up now")).isEqualTo("clicked");
    assertThat(tray.readLine()).isEqualTo("Backing up");

    assertThat(ask(client, "click Every hour")).isEqualTo("clicked");
    awaitMenu(client, "Back up now, Options(Every hour [x]), Quit");
    assertThat(client.errors()).isEmpty();

    assertThat(ask(client, "click Quit")).isEqualTo("clicked");
    assertThat(tray.awaitExit()).isZero();
    assertThat(tray.errors()).doesNotContain("Exception");
  }

  @Test
  void iconRegistersAgainWhenTheWatcherReturns() {
    desktop.bus().releaseName(WATCHER);
    desktop.bus().requestName(WATCHER);

    assertThat(Await.next(registered)).isEqualTo(service);
  }

  @Test
  void layoutHasOnlyTheLevelsAndPropertiesThatWereAskedFor() {
    DbusMenu menu = desktop.bus().proxy(DbusMenu.class, service, menuPath());
    Item hourly = new Item(3, Map.of("toggle-state", Variant.of("i", 0)), List.of());

    assertThat(menu.getLayout(2, 1, List.of("toggle-state")).root())
        .isEqualTo(new Item(2, Map.of(), List.of(hourly)));
    assertThat(menu.getLayout(0, 1, List.of()).root().children())
        .hasSize(3)
        .allMatch(item -> item.children().isEmpty());
    assertThatThrownBy(() -> menu.getLayout(9, -1, List.of())).hasMessageContaining("no item 9");
  }
}
