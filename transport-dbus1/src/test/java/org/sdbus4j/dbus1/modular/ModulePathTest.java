package org.sdbus4j.dbus1.modular;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.ServiceLoader;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ConnectOptions;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.spi.TransportProvider;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.Shared;

class ModulePathTest {
  private static final List<String> LIBRARIES =
      List.of("/com/github/jnr/", "/org/ow2/asm/", "/reactor-core/", "/reactive-streams/");

  @Test
  void transportIsFoundAndConnectsWithOnlyTheModulesThatItRequires() {
    Path root = Shared.projectRoot();
    Stream<String> ours =
        Stream.of("gvariant", "sdbus-api", "linux", "transport-dbus1")
            .map(module -> root.resolve(module + "/target/classes").toString());
    Stream<String> theirs =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(entry -> LIBRARIES.stream().anyMatch(entry::contains));
    try (PrivateBus bus = PrivateBus.start()) {
      String output =
          Command.of(Path.of(System.getProperty("java.home"), "bin", "java").toString())
              .arguments(
                  "-p", Stream.concat(ours, theirs).collect(Collectors.joining(File.pathSeparator)))
              .arguments(
                  "--limit-modules", "org.sdbus4j.dbus1", "--add-modules", "org.sdbus4j.dbus1")
              .arguments("-cp", root.resolve("transport-dbus1/target/test-classes").toString())
              .arguments(Program.class.getName(), bus.address())
              .output();
      assertThat(output).matches("org.sdbus4j.dbus1 :1\\.\\d+ true");
    }
  }

  static final class Program {
    private record Options(
        String description, boolean busClient, boolean passDescriptors, Duration timeout)
        implements ConnectOptions {}

    private Program() {}

    public static void main(String[] arguments) {
      TransportProvider provider =
          ServiceLoader.load(TransportProvider.class).findFirst().orElseThrow();
      Transport transport =
          provider.connect(
              Address.parse(arguments[0]), new Options("", true, true, Duration.ofMinutes(1)));
      try (UnixFd input = UnixFd.adopt(0);
          UnixFd copy = input.duplicate()) {
        String module = provider.getClass().getModule().getName();
        System.out.println(module + " " + transport.uniqueName() + " " + copy.isOpen());
      }
      transport.close();
    }
  }
}
