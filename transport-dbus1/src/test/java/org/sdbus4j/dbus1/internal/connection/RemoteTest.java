package org.sdbus4j.dbus1.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.sdbus4j.dbus1.internal.connection.Dialler.assertFails;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.Errno;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.internal.support.ThisUser;
import org.sdbus4j.spi.Address;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.Tools;

/** Buses behind a child process, behind ssh, and in containers. */
class RemoteTest {
  private final PrivateBus bus = PrivateBus.start();
  private final Path folder = bus.folder();
  private final String bridge = Tools.require("systemd-stdio-bridge").toString();

  @AfterEach
  void stopBus() {
    bus.close();
  }

  @Test
  void bridgeCarriesLargeAndLastMessagesAndEndsWithItsConnection() {
    String text = "x".repeat(1 << 20);
    BlockingQueue<Message> seen = new LinkedBlockingQueue<>();
    try (Bus direct = Bus.connect(bus.address())) {
      direct.addMatch(MatchRule.all().withMember("Last"), seen::add).setFloating(true);
      direct.addObject("/a", BusServerTest::echo).setFloating(true);
      long child;
      try (Bus bridged =
          Bus.connect("unixexec:path=" + bridge + ",argv1=-p" + Address.escape(bus.address()))) {
        child = direct.credentials(bridged.uniqueName()).pid().orElseThrow();
        assertThat(
                bridged
                    .call(direct.uniqueName(), "/a", null, "Echo", "s", text)
                    .reader()
                    .readString())
            .isEqualTo(text);
        bridged.emitSignal("/a", "org.example.A", "Last");
      }
      assertThat(Await.next(seen).path()).isEqualTo("/a");
      awaitGone(child);
    }
  }

  @Test
  void childThatFailsGivesItsCodeAndItsWords() {
    assertFails(shell("echo no route >&2; exit 7"), Errno.ECONNRESET, "code 7", "no route");
    assertFails(
        Bus.builder().address("unixexec:path=" + folder + "/bus.conf"), Errno.EACCES, "Cannot run");
  }

  @Test
  void childThatStallsAndIgnoresTermIsKilled() throws IOException {
    // More than a pipe holds, so some of it has been read by the time the file is there.
    BusBuilder stalled =
        shell(
            "trap '' TERM; cd "
                + folder
                + "; yes hm | head -c 200000 >&2; echo $$ >new; mv new pid; exec sleep 60");
    FutureTask<Bus> attempt = new FutureTask<>(stalled::connect);
    Thread connecting = new Thread(attempt);
    connecting.start();
    Await.until("the child stalls", () -> Files.exists(folder.resolve("pid")));
    connecting.interrupt();
    assertThatThrownBy(() -> Await.result(attempt))
        .hasMessageContainingAll("Interrupted", "hm\nhm");
    awaitGone(Long.parseLong(Files.readString(folder.resolve("pid")).strip()));
  }

  @Test
  void systemRemoteGoesThroughARealSshd() throws IOException {
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    for (String key : List.of("host", "user")) {
      Command.of("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder + "/" + key).output();
    }
    Files.writeString(
        folder.resolve("known"),
        "[127.0.0.1]:" + port + " " + Files.readString(folder.resolve("host.pub")));
    Path config =
        Files.writeString(
            folder.resolve("sshd.conf"),
            """
            ListenAddress 127.0.0.1:%2$d
            HostKey %1$s/host
            AuthorizedKeysFile %1$s/user.pub
            AuthenticationMethods publickey
            PidFile none
            StrictModes no
            PermitUserRC no
            SetEnv HOME=%1$s
            ForceCommand %3$s
            """
                .formatted(folder, port, bridgeThatRecords("forced", "$SSH_ORIGINAL_COMMAND")));
    Path ssh =
        script(
            "ssh",
            "exec "
                + Tools.require("ssh")
                + " -F none -i "
                + folder
                + "/user -oIdentitiesOnly=yes -oBatchMode=yes"
                + " -oKexAlgorithms=curve25519-sha256 -oGlobalKnownHostsFile=none -oUserKnownHostsFile="
                + folder
                + "/known \"$@\"");
    Command sshd = Command.of("sshd", "-Def", config.toString());
    // Since OpenSSH 9.8, sshd is several programs.
    for (String part : List.of("session", "auth")) {
      Tools.findFile(Path.of("/usr/lib/openssh/sshd-" + part))
          .ifPresent(program -> sshd.arguments("-oSshd" + part + "Path=" + program));
    }
    // Run by root, sshd insists on a folder in /run and on a user, which only an installed one has.
    String setUp =
        "mkdir -m 755 /run/sshd; grep -v ^sshd: /etc/passwd >/run/passwd"
            + "; echo sshd:x:65533:65534::/run/sshd:/bin/false >>/run/passwd"
            + "; mount --bind /run/passwd /etc/passwd";
    try (Child server =
        (ThisUser.uid() == 0 ? Dialler.withOwnRunFolder(setUp, sshd) : sshd).start()) {
      Await.until("sshd listens", () -> server.errors().contains("listening") || !server.isAlive());
      String host = "@127.0.0.1:" + port;
      List<String> lines =
          Command.java(
                  Dialler.class,
                  "remote",
                  System.getProperty("user.name") + host + "/web",
                  "remote",
                  "sdbus4j-nobody" + host)
              .env("SYSTEMD_SSH", ssh.toString())
              .output()
              .lines()
              .toList();
      assertThat(lines.get(0)).as(server.errors()).isEqualTo(Dialler.id(bus.address()));
      assertThat(folder.resolve("record")).hasContent("systemd-stdio-bridge --machine=web");
      assertThat(lines.get(1)).contains("code 255", "Permission denied");
    }
  }

  @Test
  void userMachineRunsWhateverIsCalledSystemdRun() throws IOException {
    bridgeThatRecords("systemd-run", "$*");
    assertThat(
            Command.java(Dialler.class, "user", "ann@web").env("PATH", folder.toString()).output())
        .isEqualTo(Dialler.id(bus.address()));
    assertThat(folder.resolve("record")).content().startsWith("-Mweb ").contains("-pUser=ann");
  }

  @Test
  void containerIsFoundByPidAndByNameThroughItsOwnLinks() {
    String inside =
        "mkdir /run/dbus; touch /run/real; mount --bind "
            + folder
            + "/bus /run/real;"
            + " ln -s /../run/real /run/dbus/system_bus_socket; echo ready";
    try (Child container = Dialler.withOwnRunFolder(inside, Command.of("sleep", "60")).start()) {
      container.readLine();
      String byPid = "x-machine-unix:pid=" + container.pid();
      String machines =
          "mkdir -p /run/systemd/machines; printf 'CLASS=container\\nLEADER="
              + container.pid()
              + "\\n' >/run/systemd/machines/web";
      Command client =
          Command.java(
              Dialler.class,
              "address",
              byPid,
              "machine",
              "web",
              "machine",
              "gone",
              "address",
              byPid + ",guid=" + "0".repeat(32),
              "address",
              "x-machine-unix:pid=2147483647");
      List<String> lines = Dialler.withOwnRunFolder(machines, client).output().lines().toList();
      assertThat(lines.subList(0, 2)).containsOnly(Dialler.id(bus.address()));
      assertThat(lines.get(2)).contains("errno " + Errno.EHOSTDOWN, "No machine 'gone'");
      assertThat(lines.get(3)).contains("guid is");
      assertThat(lines.get(4)).contains("no process");
    }
  }

  @Test
  void clientWhoseUidDiffersInItsNamespaceIsLetIn() {
    String[] mapping = {"--map-user=4711", "--map-group=4711"};
    assumeTrue(
        Command.of("true").under("unshare", mapping).run().exitCode() == 0,
        "User namespaces are not allowed");
    assertThat(
            Command.java(Dialler.class, "plain", bus.address()).under("unshare", mapping).output())
        .isEqualTo(Dialler.id(bus.address()));
  }

  private static BusBuilder shell(String script) {
    return Bus.builder()
        .address("unixexec:path=sh,argv0=sh,argv1=-c,argv2=" + Address.escape(script));
  }

  /** A zombie still has its folder in /proc, so this also shows that the child was reaped. */
  private static void awaitGone(long pid) {
    Await.until("the child is gone", () -> !Files.exists(Path.of("/proc/" + pid)));
  }

  private Path bridgeThatRecords(String name, String what) throws IOException {
    return script(
        name,
        "echo \"" + what + "\" >" + folder + "/record\nexec " + bridge + " -p" + bus.address());
  }

  private Path script(String name, String body) throws IOException {
    Path file = Files.writeString(folder.resolve(name), "#!/bin/sh\n" + body + "\n");
    return Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
  }
}
