package org.sdbus4j.tools;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.spi.Address;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.Tools;

/** -H and -M, with stand-ins for ssh and systemd-run that lead to a private bus. */
class RemoteOptionsTest {
  private static final String STATUS = " status org.example.Lamp";
  private static final String HOST = "-H ann@box.invalid:2222" + STATUS;
  private static final String MACHINE = "--machine=ann@web" + STATUS;
  private static final String USER_MACHINE = "--user -lM ann@web" + STATUS;
  private static final String HOST_LAST = "-M ann@web -Hbox.invalid" + STATUS;
  private static final String MACHINE_LAST = "-H box.invalid -M ann@web" + STATUS;
  private static final String BRIDGED_USER_BUS = "--user" + STATUS;
  private static final String OWN_MACHINE = "-M @.host" + STATUS;
  private static final String REFUSED = "-H down.invalid" + STATUS;
  private static final List<String> LINES =
      List.of(
          HOST,
          MACHINE,
          USER_MACHINE,
          HOST_LAST,
          MACHINE_LAST,
          BRIDGED_USER_BUS,
          OWN_MACHINE,
          REFUSED);

  /** For each line: what the stand-in was run with, what the command wrote, and its exit code. */
  private static Map<String, String> transcripts;

  /** Runs all the lines in one process, since the stand-ins are found by its environment. */
  public static final class Runner {
    private Runner() {}

    public static void main(String[] arguments) throws IOException {
      Path record = Path.of(arguments[0]);
      for (String line : LINES) {
        Files.writeString(record, "");
        int code =
            Sdbus4j.run(InputStream.nullInputStream(), System.out, System.out, line.split(" ", -1));
        System.out.print(Files.readString(record) + "exit " + code + "\f");
      }
    }
  }

  @BeforeAll
  static void runLines() throws IOException {
    try (PrivateBus daemon = PrivateBus.start();
        Bus service = Bus.connect(daemon.address())) {
      service.requestName("org.example.Lamp");
      Path folder = daemon.folder();
      Path record = folder.resolve("record");
      String standIn =
          """
          #!/bin/sh
          echo "ran ${0##*/} $*" >'%s'
          case $* in *down.invalid*) echo No route >&2; exit 255;; esac
          exec '%s' '-p%s'
          """
              .formatted(record, Tools.require("systemd-stdio-bridge"), daemon.address());
      for (String name : List.of("my-ssh", "systemd-run", "tunnel")) {
        Files.setPosixFilePermissions(
            Files.writeString(folder.resolve(name), standIn),
            PosixFilePermissions.fromString("rwx------"));
      }
      String[] parts =
          Command.java(Runner.class, record.toString())
              .env("PATH", folder.toString())
              .env("SYSTEMD_SSH", folder.resolve("my-ssh").toString())
              .env("DBUS_SYSTEM_BUS_ADDRESS", daemon.address())
              .env(
                  "DBUS_SESSION_BUS_ADDRESS", "unixexec:path=" + Address.escape(folder + "/tunnel"))
              .output()
              .split("\f", -1);
      transcripts =
          IntStream.range(0, LINES.size())
              .boxed()
              .collect(Collectors.toMap(LINES::get, i -> parts[i]));
    }
  }

  @Test
  void aHostIsReachedWithSsh() {
    assertThat(transcripts.get(HOST))
        .contains("UniqueName=:1.")
        .endsWith("ran my-ssh -xT -p 2222 -- ann@box.invalid systemd-stdio-bridge\nexit 0");
  }

  @Test
  void aMachineIsReachedWithSystemdRun() {
    assertThat(transcripts.get(MACHINE))
        .contains("UniqueName=:1.", "ran systemd-run -Mweb ", "-pUser=ann ")
        .endsWith("systemd-stdio-bridge\nexit 0");
    assertThat(transcripts.get(USER_MACHINE))
        .contains("UniqueName=:1.", "ran systemd-run -Mweb ")
        .endsWith("${XDG_RUNTIME_DIR}/bus\nexit 0");
  }

  @Test
  void theLastOfHostAndMachineCounts() {
    assertThat(transcripts.get(HOST_LAST)).contains("ran my-ssh").endsWith("exit 0");
    assertThat(transcripts.get(MACHINE_LAST)).contains("ran systemd-run").endsWith("exit 0");
  }

  @Test
  void procIsReadOnlyForABusOfThisMachine() {
    for (String line : List.of(HOST, MACHINE, BRIDGED_USER_BUS)) {
      assertThat(transcripts.get(line)).as(line).contains("PID=").doesNotContain("Comm=");
    }
    assertThat(transcripts.get(OWN_MACHINE)).contains("Comm=").doesNotContain("\nran ");
  }

  @Test
  void aFailureOfSshIsOneLineWithItsWords() {
    assertThat(transcripts.get(REFUSED).lines().findFirst().orElseThrow())
        .startsWith("Failed to connect to bus: ")
        .contains("code 255", "No route");
    assertThat(transcripts.get(REFUSED)).hasLineCount(3).endsWith("exit 1");
  }
}
