package org.sdbus4j.dbus1.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusServer;
import org.sdbus4j.testkit.Command;

/** The addresses that only a server can take, and what its clients are told instead. */
class ListeningAddressesTest {
  @TempDir private Path folder;

  /** Prints where a server listens, for a test that needs an environment of its own. */
  static final class Listener {
    private Listener() {}

    public static void main(String[] arguments) {
      try (BusServer server = listen(arguments[0])) {
        System.out.println(server.address());
      }
    }
  }

  @Test
  void runtimeMeansTheBusInTheRuntimeFolderIfThereIsOne() {
    String address = "unix:runtime=yes;unix:tmpdir=" + folder;
    assertThat(
            Command.java(Listener.class, address)
                .env("XDG_RUNTIME_DIR", folder.toString())
                .output())
        .startsWith("unix:path=" + folder + "/bus,guid=");
    assertThat(Command.java(Listener.class, address).env("XDG_RUNTIME_DIR", "").output())
        .startsWith("unix:path=" + folder + "/dbus-");
  }

  @Test
  void firstEntryThatWorksIsTheOnlyOneAndEachFailureIsListed() {
    String broken = "odd:a=b;unix:path=" + folder + "/none/a";
    assertThatThrownBy(() -> listen(broken)).hasMessageContainingAll("knows 'odd:'", "/none/a");
    try (BusServer server = listen(broken + ";unix:path=" + folder + "/b;unix:dir=" + folder)) {
      assertThat(server.address()).startsWith("unix:path=" + folder + "/b,");
      assertThat(folder.toFile().list()).containsExactly("b");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "unix:runtime=no | can only be yes",
        "unix:runtime=no,path=/nonexistent | unknown key 'path'",
        "tcp:host=127.0.0.1,bind= | needs bind=",
        "tcp:host= | needs host="
      })
  void wrongEntryIsNamedAndNotPassedOver(String entry, String cause) {
    assertThatThrownBy(() -> listen(entry + ";unix:dir=" + folder)).hasMessageContaining(cause);
  }

  @Test
  void tcpHostIsTheLocalOneByDefault() {
    try (BusServer server = listen("tcp:")) {
      assertThat(server.address()).startsWith("tcp:host=localhost,port=");
      assertReachable(server.address());
    }
  }

  @Test
  void serverBindsAtBindAndTellsItsClientsTheHost() {
    try (BusServer server = listen("tcp:host=127.0.0.2,bind=127.0.0.1")) {
      assertThat(server.address()).startsWith("tcp:host=127.0.0.2,port=");
      assertReachable(server.address().replace("127.0.0.2", "127.0.0.1"));
    }
  }

  private static BusServer listen(String address) {
    return BusServer.builder().anonymous(true).listen(address, peer -> {});
  }

  private static void assertReachable(String address) {
    try (Bus client = Bus.builder().address(address).busClient(false).anonymous(true).connect()) {
      assertThat(client.call(null, "/", "org.freedesktop.DBus.Peer", "Ping").body().size())
          .isZero();
    }
  }
}
