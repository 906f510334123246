package org.sdbus4j.kdbus.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.testkit.Command;

class DefaultAddressTest {
  /** Runs without the capabilities with which root may enter any folder. */
  public static void main(String[] args) {
    String address = KdbusProvider.addressOf(Path.of(args[0])) + ";unix:path=/nonexistent/socket";
    try (Bus bus = Bus.connect(address)) {
      System.out.println("connected");
    } catch (BusException e) {
      System.out.println(e.getMessage());
    }
  }

  @Test
  void busThatIsNotThereIsNotTried(@TempDir Path mount) {
    assertThat(KdbusProvider.addressOf(mount.resolve("0-system/bus"))).isNull();
  }

  @Test
  void busInAFolderThatMayNotBeEnteredIsNamedInTheError(@TempDir Path mount) throws IOException {
    Path folder = Files.createDirectory(mount.resolve("0-system"));
    Files.setPosixFilePermissions(folder, Set.of());
    Command program = Command.java(DefaultAddressTest.class, folder + "/bus");
    if (Files.isExecutable(folder)) {
      program = program.under("setpriv", "--bounding-set=-dac_override,-dac_read_search");
    }
    try {
      assertThat(program.output().lines())
          .anyMatch(line -> line.matches("(?i).*kernel:path=.*/0-system/bus: .*permission.*"));
    } finally {
      Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
    }
  }
}
