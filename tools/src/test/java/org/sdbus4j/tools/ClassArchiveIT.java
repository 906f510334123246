package org.sdbus4j.tools;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.Shared;

/** The launcher's archive of classes, with a copy of the launcher and a cache of the test's own. */
class ClassArchiveIT {
  private static final String JAR = "tools/target/sdbus4j.jar";

  @TempDir Path folder;

  @BeforeEach
  void copyLauncher() throws IOException {
    for (String file : List.of("scripts/sdbus4j", "scripts/lib/archive.sh", JAR)) {
      Files.createDirectories(folder.resolve(file).getParent());
      Files.copy(Shared.projectRoot().resolve(file), folder.resolve(file));
    }
  }

  @Test
  void callLoadsOnlyItsOwnVerbFromAnArchiveThatNeverShowsInTheOutput() throws IOException {
    try (PrivateBus bus = PrivateBus.start()) {
      Command call =
          sdbus4j(
                  "--address=" + bus.address(),
                  "call",
                  "org.freedesktop.DBus",
                  "/",
                  "org.freedesktop.DBus",
                  "NameHasOwner",
                  "s",
                  "a.B")
              .env("JAVA_HOME", System.getProperty("java.home"));
      Command.Result answer = new Command.Result(0, "b false\n", "");
      try (Child rival = call.start()) {
        assertThat(call.run()).isEqualTo(answer);
        assertThat(rival.awaitExit()).isZero();
        assertThat(rival.output() + rival.errors()).isEqualTo(answer.output());
      }
      assertThat(cached()).hasSize(1);

      Path log = folder.resolve("loaded");
      call = call.env("SDBUS4J_JAVA_OPTS", "-Xlog:class+load:file=" + log);
      assertThat(call.run()).isEqualTo(answer);
      assertThat(Files.readString(log))
          .contains(" org.sdbus4j.Bus source: shared objects file")
          .doesNotContain("GvariantCommand$");

      Path archive = cached().get(0);
      Files.delete(archive);
      Files.writeString(archive, "damaged".repeat(1000));
      assertThat(call.run()).isEqualTo(answer);
    }
  }

  @Test
  void aChangedJarOrJvmGetsANewArchiveAndOnlyTheNewestStay() throws IOException {
    Command command = withMockJava(0);
    String first = command.output();
    assertThat(first).contains("-XX:SharedArchiveFile=" + folder.resolve("cache/sdbus4j"));
    assertThat(command.output()).isEqualTo(first);
    assertThat(dumps()).isEqualTo(1);

    Files.setLastModifiedTime(folder.resolve(JAR), FileTime.fromMillis(1000));
    assertThat(command.output()).contains("SharedArchiveFile").isNotEqualTo(first);
    for (long millis : List.of(1000L, 2000L)) {
      Files.setLastModifiedTime(folder.resolve("jdk/bin/java"), FileTime.fromMillis(millis));
      assertThat(command.output()).contains("SharedArchiveFile");
    }
    assertThat(dumps()).isEqualTo(4);
    assertThat(cached()).hasSize(3);
  }

  @Test
  void aFailureToMakeAnArchiveIsSilentAndIsRetriedOnlyLater() throws IOException {
    Command command = withMockJava(1);
    for (int i = 0; i < 2; i++) {
      Command.Result result = command.run();
      assertThat(result.output()).hasLineCount(1).contains("-jar").doesNotContain("Archive");
      assertThat(result.errors()).isEmpty();
    }
    assertThat(dumps()).isEqualTo(1);

    Files.setLastModifiedTime(cached().get(0), FileTime.fromMillis(1000));
    command.output();
    assertThat(dumps()).isEqualTo(2);
  }

  @Test
  void noArchiveIsUsedFromAFolderOpenToOthersOrBesideTheUsersOwnFlags() throws IOException {
    Command command = withMockJava(0);
    assertThat(command.output()).contains("SharedArchiveFile");
    assertThat(withMockJava(0).env("SDBUS4J_JAVA_OPTS", "-Xshare:off").output())
        .doesNotContain("SharedArchiveFile");

    Files.setPosixFilePermissions(
        folder.resolve("cache/sdbus4j"), PosixFilePermissions.fromString("rwxrwxrwx"));
    assertThat(command.output()).contains("-jar").doesNotContain("SharedArchiveFile");
  }

  private Command sdbus4j(String... arguments) {
    return Command.of(folder.resolve("scripts/sdbus4j").toString(), arguments)
        .env("XDG_CACHE_HOME", folder.resolve("cache").toString());
  }

  /** The launcher with a JVM that prints its arguments, and ends each dump with that exit code. */
  private Command withMockJava(int dumpExitCode) throws IOException {
    Path java = Files.createDirectories(folder.resolve("jdk/bin")).resolve("java");
    Files.writeString(
        java,
        """
        #!/bin/sh
        echo "$@"
        case "$*" in *-Xshare:dump*)
          echo >>"$JAVA_HOME/dumps"; echo classes >new; echo warning >&2; exit %d
        esac
        """
            .formatted(dumpExitCode));
    Files.setPosixFilePermissions(java, PosixFilePermissions.fromString("rwx------"));
    return sdbus4j().env("JAVA_HOME", folder.resolve("jdk").toString());
  }

  private int dumps() throws IOException {
    return Files.readAllLines(folder.resolve("jdk/dumps")).size();
  }

  private List<Path> cached() throws IOException {
    try (Stream<Path> files = Files.list(folder.resolve("cache/sdbus4j"))) {
      return files.toList();
    }
  }
}
