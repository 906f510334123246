package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusServer;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.CProgram;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;

class BusIdTest {
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void busHasTheIdThatSdBusSeesAndANewOneAfterARestart(boolean broker) {
    try (PrivateBus daemon =
            (broker ? PrivateBus.builder().broker() : PrivateBus.builder()).start();
        Bus bus = Bus.connect(daemon.address())) {
      assertThat(bus.id()).isEqualTo(idInSdBus(daemon.address()));
      daemon.restart();
      try (Bus next = Bus.connect(daemon.address())) {
        assertThat(next.id()).isNotEqualTo(bus.id());
      }
    }
  }

  @Test
  void bothEndsOfADirectConnectionHaveTheServersGuid(@TempDir Path folder) {
    BlockingQueue<String> ids = new LinkedBlockingQueue<>();
    try (BusServer server = BusServer.listen("unix:tmpdir=" + folder, peer -> ids.add(peer.id()));
        Bus client = Bus.builder().address(server.address()).busClient(false).connect()) {
      assertThat(client.id()).isEqualTo(Await.next(ids)).isEqualTo(idInSdBus(server.address()));
      assertThat(server.address()).endsWith(",guid=" + client.id());
    }
  }

  private static String idInSdBus(String address) {
    return Command.of(CProgram.compiled("bus-id").toString(), address).output();
  }
}
