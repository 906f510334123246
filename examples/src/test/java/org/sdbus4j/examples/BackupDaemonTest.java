package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.testkit.PrivatePolkit.ALICE;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PolkitAgent;
import org.sdbus4j.testkit.PrivatePolkit;
import org.sdbus4j.testkit.Shared;

/** Runs the daemon of docs/daemons.md from the files that the page shows. */
class BackupDaemonTest {
  private static final String NAME = "org.example.Backup1";
  private static final Path FILES = Shared.projectRoot().resolve("examples/src/main/daemon");
  private static final Path JAVA = Path.of(System.getProperty("java.home"), "bin", "java");

  /** Like a system bus, it allows no name and no call until a policy does. */
  private static final String BUS =
      """
      <busconfig>
        <type>system</type>
        <listen>%s</listen>
        <servicedir>services</servicedir>
        <policy context="default">
          <allow user="*"/>
          <allow receive_sender="*"/>
          <allow send_type="signal"/>
          <allow send_type="method_return"/>
          <allow send_type="error"/>
          <allow send_destination="org.freedesktop.DBus"/>
          <allow send_destination="org.freedesktop.PolicyKit1"/>
        </policy>
        <policy user="%d">
          <allow own="org.freedesktop.PolicyKit1"/>
          <allow send_interface="org.freedesktop.PolicyKit1.AuthenticationAgent"/>
        </policy>
        <include>org.example.Backup1.conf</include>
      </busconfig>
      """;

  @TempDir Path folder;

  @Test
  @SuppressWarnings("try") // The servers are only there to be talked to.
  void firstCallStartsTheDaemonAndABackupNeedsThePassword() throws IOException {
    PrivatePolkit.assumePossible();
    try (Child server = startBus();
        PrivatePolkit polkit =
            PrivatePolkit.start(address(), read("org.example.backup.policy"), "");
        PolkitAgent agent = new PolkitAgent(address());
        Bus root = Bus.connect(address())) {
      assertThatThrownBy(() -> root.requestName("org.example.Other")).hasMessageContaining("polic");
      assertThat(root.nameOwner(NAME)).isEmpty();
      assertThat(PrivatePolkit.as(ALICE, call("List")).output()).isEqualTo("as 0");
      assertThat(PrivatePolkit.as(ALICE, call("Run")).run().errors())
          .containsIgnoringCase("authentication");

      Child caller = agent.start(ALICE, call("Run"));
      PolkitAgent.Prompt prompt = agent.nextPrompt();
      assertThat(prompt.action()).isEqualTo("org.example.backup.run");
      assertThat(prompt.message()).isEqualTo("Authentication is required to make a backup.");
      prompt.accept();
      assertThat(caller.awaitExit()).as("%s", caller).isZero();

      List<String> copies = root.proxy(Backup.class, NAME, "/org/example/Backup1").list();
      assertThat(copies).hasSize(1);
      assertThat(caller.output()).contains(copies.get(0));
      assertThat(folder.resolve("copies").resolve(copies.get(0))).hasContent("precious");
    }
  }

  @Test
  void systemdAcceptsTheUnitAndItStartsTheSameProgram() throws IOException {
    String unit = read("backupd.service");
    String activation = read(NAME + ".service");
    assertThat(activation).contains("\nSystemdService=backupd.service\n");
    assertThat(unit)
        .contains("\nBusName=" + NAME + "\n")
        .contains("\nExecStart=" + activation.substring(activation.indexOf("Exec=") + 5));

    // These two stand in for systemd's own, so that no unit of the machine is read.
    String empty = "[Unit]\nDefaultDependencies=no\n";
    Files.writeString(folder.resolve("sysinit.target"), empty);
    Files.writeString(folder.resolve("dbus.socket"), empty + "[Socket]\nListenStream=/none\n");
    Files.writeString(folder.resolve("dbus.service"), empty + "[Service]\nExecStart=/bin/true\n");
    Path copy = folder.resolve("backupd.service");
    Files.writeString(copy, unit.replace("/usr/bin/java", JAVA.toString()));
    Command.Result result =
        Command.of("systemd-analyze", "verify", "--man=no", "--generators=no", copy.toString())
            .env("SYSTEMD_UNIT_PATH", folder.toString())
            .run();

    assertThat(result.errors()).doesNotContain("backupd.service");
    assertThat(result.exitCode()).as("%s", result).isZero();
  }

  @Test
  void manualShowsEachFileWhole() throws IOException {
    String page = Files.readString(Shared.projectRoot().resolve("docs/daemons.md"));
    try (Stream<Path> files = Files.list(FILES)) {
      assertThat(files)
          .hasSize(4)
          .allSatisfy(
              file ->
                  assertThat(page)
                      .contains("/" + file.getFileName() + "`")
                      .contains("\n" + Files.readString(file) + "```\n"));
    }
  }

  private Child startBus() throws IOException {
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx--x--x"));
    Files.copy(FILES.resolve(NAME + ".conf"), folder.resolve(NAME + ".conf"));
    Path original = Files.writeString(folder.resolve("original"), "precious");
    // Only the paths of an installation change.
    String service =
        read(NAME + ".service")
            .replace("/usr/bin/java", quoted(JAVA))
            .replace("/usr/share/backupd/*", quoted(System.getProperty("java.class.path")))
            .replace("/etc/fstab", quoted(original))
            .replace("/var/lib/backupd", quoted(folder.resolve("copies")));
    Path services = Files.createDirectory(folder.resolve("services"));
    Files.writeString(services.resolve(NAME + ".service"), service);
    Path config = folder.resolve("bus.conf");
    Files.writeString(config, BUS.formatted(address(), PrivatePolkit.UID));
    Child server =
        Command.of("dbus-daemon", "--config-file=" + config, "--nosyslog", "--print-address")
            .start();
    server.readLine();
    return server;
  }

  private String address() {
    return "unix:path=" + folder.resolve("bus");
  }

  private Command call(String method) {
    return Command.of("busctl", "call", NAME, "/org/example/Backup1", NAME, method)
        .env("DBUS_SYSTEM_BUS_ADDRESS", address());
  }

  private static String quoted(Object word) {
    return "'" + word.toString().replace("'", "'\"'\"'") + "'";
  }

  private static String read(String file) throws IOException {
    return Files.readString(FILES.resolve(file));
  }
}
