package org.sdbus4j.kdbus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.kdbus.internal.connection.KdbusProvider;

class AddressTest {
  @Test
  void whatIsNoEndpointFailsWithItsCause(@TempDir Path folder) throws IOException {
    String plain = "kernel:path=" + Files.createFile(folder.resolve("plain"));
    assertThatThrownBy(
            () ->
                Bus.connect(
                    "kernel:path="
                        + folder
                        + "/none;"
                        + plain
                        + ";kernel:;"
                        + plain
                        + ",metadata=some;"
                        + plain
                        + ",wait=long"))
        .hasMessageContainingAll(
            "Is kdbusfs mounted",
            // QEMU refuses an ioctl that it does not know, and the kernel never sees it.
            Boolean.getBoolean("sdbus4j.test.emulated") ? "ENOSYS" : "no kdbus endpoint",
            "needs a path",
            "can only be 'all'",
            "can only be 'poll' or 'kernel'");
  }

  @Test
  void withoutKdbusTheDefaultAddressesAreUnchanged() {
    assumeTrue(!Files.exists(Path.of("/sys/fs/kdbus")));
    assertThat(new KdbusProvider().defaultAddress(true)).isNull();
    assertThat(new KdbusProvider().defaultAddress(false)).isNull();
  }

  @Test
  void aPolicyRefusesWhatIsNoNameOrId() {
    assertThatThrownBy(() -> Policy.none().allowWorld(Policy.Right.OWN, ":1.2"))
        .isInstanceOf(BusException.class);
    assertThatThrownBy(() -> Policy.none().allowUser(-1, Policy.Right.OWN, "a.b"))
        .hasMessageContaining("no user");
  }
}
