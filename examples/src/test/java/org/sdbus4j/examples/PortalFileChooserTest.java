package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;

/** The portal recipe against xdg-desktop-portal, behind a filtering xdg-dbus-proxy. */
@Tag("desktop")
class PortalFileChooserTest {
  private static final String NAME = "org.freedesktop.portal.Desktop";
  private static final String PATH = "/org/freedesktop/portal/desktop";
  private static final String BACKEND = "org.freedesktop.impl.portal.desktop.test";
  private static final String[] FILTER = {
    "--filter",
    "--call=org.freedesktop.portal.*=*",
    "--broadcast=org.freedesktop.portal.*=@/org/freedesktop/portal/*"
  };

  record Answer(@Sig("u") long code, Map<String, Variant> results) {}

  /** The desktop's side of the portal, which would show the dialog. */
  @BusInterface("org.freedesktop.impl.portal.FileChooser")
  interface Backend {
    CompletableFuture<Answer> openFile(
        ObjectPath request, String app, String window, String title, Map<String, Variant> options);
  }

  @BusInterface("org.freedesktop.impl.portal.Request")
  interface BackendRequest {
    void close();
  }

  private record Dialog(
      String title, CompletableFuture<Answer> answer, CompletableFuture<Boolean> closed) {}

  private final TestBus daemon = new TestBus(PrivateBus.start());
  private final BlockingQueue<Dialog> dialogs = new LinkedBlockingQueue<>();
  private TemporaryHome home;

  @BeforeEach
  void makeHome(@TempDir Path folder) {
    home = new TemporaryHome(folder, daemon.address());
  }

  @AfterEach
  void stop() {
    daemon.close();
  }

  @Test
  void printsTheChosenFile() throws IOException {
    Child example = startExample(startPortal());
    Dialog dialog = Await.next(dialogs);
    assertThat(dialog.title()).isEqualTo("Open a file");
    String uri = Files.createFile(home.folder().resolve("my notes")).toUri().toString();

    dialog.answer().complete(new Answer(0, uris(uri)));

    assertEndsWith(example, "Chose " + uri);
  }

  @Test
  void reportsThatTheUserCancelled() throws IOException {
    Child example = startExample(startPortal());

    Await.next(dialogs).answer().complete(new Answer(1, Map.of()));

    assertEndsWith(example, "Cancelled");
  }

  @Test
  void backendThatFailsIsNotTakenForTheUser() throws IOException {
    Child example = startExample(startPortal());

    Await.next(dialogs)
        .answer()
        .completeExceptionally(new BusException("org.example.Error.NoDisplay", "No display"));

    assertEndsWith(example, "The dialog ended without an answer");
  }

  @Test
  void portalThatStopsEndsTheWait() throws IOException {
    Child portal = startPortal();
    Child example = startExample(portal);
    Await.next(dialogs);

    portal.kill();

    assertEndsWith(example, "The portal has stopped");
  }

  @Test
  void givingUpClosesTheDialog() throws IOException {
    Child portal = startPortal();
    // The portal also closes the dialogs of a caller that leaves, so look for the call itself.
    Child monitor =
        daemon.start(
            Command.of(
                "dbus-monitor",
                "--address",
                daemon.address(),
                "--profile",
                "interface=org.freedesktop.portal.Request"));
    Await.until("the monitor is ready", () -> monitor.output().contains("NameLost"));

    Child example = startExample(portal, "1");

    assertEndsWith(example, "No answer in time");
    assertThat(Await.result(Await.next(dialogs).closed())).isTrue();
    Await.until("the example has called Close", () -> monitor.output().contains("\tClose"));
  }

  @Test
  void findsAResponseThatComesBeforeTheReplyAndOnAnUnpredictedPath() {
    try (PrivateBus sandbox = PrivateBus.builder().sandbox(FILTER).start()) {
      sandbox.addService(NAME, Command.java(HastyPortal.class, sandbox.classicAddress()));
      Command example = Command.java(PortalFileChooser.class);

      assertThat(new TemporaryHome(home.folder(), sandbox.address()).enter(example).output())
          .isEqualTo("Chose file:///ours");
    }
  }

  /**
   * Does what the real portal cannot be made to do on demand: it ignores the token, and responds
   * before it replies, first to another request. The bus starts it for the call.
   */
  static final class HastyPortal {
    @BusInterface("org.freedesktop.portal.FileChooser")
    interface Chooser {
      ObjectPath openFile(String window, String title, Map<String, Variant> options);
    }

    public static void main(String[] args) throws InterruptedException {
      Bus bus = Bus.connect(args[0]);
      bus.export(
          PATH,
          Chooser.class,
          (window, title, options) -> {
            for (String request : List.of("other", "ours")) {
              bus.send(
                  Message.signal(
                          PATH + "/request/" + request,
                          "org.freedesktop.portal.Request",
                          "Response")
                      .destination(IncomingCall.current().message().sender())
                      .arguments("ua{sv}", 0, uris("file:///" + request))
                      .build());
            }
            return ObjectPath.of(PATH + "/request/ours");
          });
      bus.requestName(NAME);
      bus.awaitClosed();
    }
  }

  private Child startPortal() throws IOException {
    Bus bus = daemon.connect();
    bus.export(
        PATH,
        Backend.class,
        (request, app, window, title, options) -> {
          Dialog dialog = new Dialog(title, new CompletableFuture<>(), new CompletableFuture<>());
          bus.export(
              request.toString(), BackendRequest.class, () -> dialog.closed().complete(true));
          dialogs.add(dialog);
          return dialog.answer();
        });
    bus.requestName(BACKEND);
    Path backends = Files.createDirectory(home.folder().resolve("portals"));
    Files.writeString(
        backends.resolve("test.portal"),
        """
        [portal]
        DBusName=%s
        Interfaces=org.freedesktop.impl.portal.FileChooser;
        UseIn=test
        """
            .formatted(BACKEND));
    Command command =
        Command.of("xdg-desktop-portal")
            .env("XDG_DESKTOP_PORTAL_DIR", backends.toString())
            .env("XDG_CURRENT_DESKTOP", "test");
    Child portal = daemon.start(home.isolate(command));
    Await.until(
        "the portal has its name", () -> !portal.isAlive() || bus.nameOwner(NAME).isPresent());
    assertThat(portal.isAlive()).as("%s", portal).isTrue();
    return portal;
  }

  private Child startExample(Child portal, String... arguments) {
    Path socket = home.folder().resolve("proxy");
    // The portal looks at its caller in /proc, which it may do only within its user namespace.
    Child proxy =
        daemon.start(
            Command.of("xdg-dbus-proxy", "--fd=1", daemon.address(), socket.toString())
                .arguments(FILTER)
                .under("nsenter", "--target=" + portal.pid(), "--user", "--preserve-credentials"));
    Await.until("the proxy listens", () -> !proxy.isAlive() || !proxy.output().isEmpty());
    assertThat(proxy.isAlive()).as("%s", proxy).isTrue();
    TemporaryHome sandbox = new TemporaryHome(home.folder(), "unix:path=" + socket);
    return daemon.start(sandbox.enter(Command.java(PortalFileChooser.class, arguments)));
  }

  private static Map<String, Variant> uris(String uri) {
    return Map.of("uris", Variant.of("as", List.of(uri)));
  }

  private static void assertEndsWith(Child example, String line) {
    assertThat(example.readLine()).isEqualTo(line);
    assertThat(example.awaitExit()).as("%s", example).isZero();
  }
}
