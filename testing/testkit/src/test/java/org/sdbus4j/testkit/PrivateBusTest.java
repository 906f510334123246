package org.sdbus4j.testkit;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PrivateBusTest {
  @ParameterizedTest
  @CsvSource({"false,false", "false,true", "true,false", "true,true"})
  void activatesServicesAndComesBackOnTheSameAddress(boolean broker, boolean abstractSocket) {
    PrivateBus.Builder builder = broker ? PrivateBus.builder().broker() : PrivateBus.builder();
    Path folder;
    try (PrivateBus bus = (abstractSocket ? builder.abstractSocket() : builder).start()) {
      folder = bus.folder();
      bus.addService(CPeer.NAME, CPeer.command("starter", "serve"));
      Command echo = CPeer.command(bus.address(), "call", CPeer.NAME, CPeer.PATH, "Echo", "hi");
      assertThat(echo.output()).isEqualTo("hi");
      assertThat(ProcessHandle.of(bus.process().pid()).flatMap(p -> p.info().command()).get())
          .endsWith(broker ? "dbus-broker" : "dbus-daemon");

      bus.kill();
      assertThat(echo.run().exitCode()).isNotZero();
      bus.restart();
      assertThat(echo.output()).isEqualTo("hi");
    }
    assertThat(folder).doesNotExist();
  }
}
