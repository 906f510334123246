package org.sdbus4j.dbus1.internal.socket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusServer;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.Metadata;
import org.sdbus4j.linux.internal.ListeningSocket;
import org.sdbus4j.linux.internal.StreamSocket;
import org.sdbus4j.linux.internal.TcpListener;
import org.sdbus4j.spi.Address;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Command;

/** What needs no labelled network. The module smack has the tests that do. */
class LabelledTcpTest {
  private final BlockingQueue<Credentials> peers = new LinkedBlockingQueue<>();

  private BusServer listen(String address) {
    return BusServer.builder()
        .anonymous(true)
        .networkLabels(true)
        .listen(
            address,
            peer -> {
              peers.add(peer.peerCredentials());
              peer.addObject(
                  "/echo",
                  call -> {
                    call.reply(call.message().body());
                    return true;
                  });
            });
  }

  private static Bus connect(String address) {
    return Bus.builder().address(address).busClient(false).anonymous(true).connect();
  }

  private static int portOf(BusServer server) {
    return Integer.parseInt(server.address().replaceAll(".*port=(\\d+).*", "$1"));
  }

  private static void assumeAddress(String host) throws IOException {
    assumeTrue(
        NetworkInterface.getByInetAddress(InetAddress.getByName(host)) != null,
        "This needs IPv6 on the loopback device");
  }

  @ParameterizedTest
  @ValueSource(strings = {"127.0.0.1", "::1"})
  void unlabelledPeerIsServedAndHasNoCredentials(String host) throws IOException {
    assumeAddress(host);
    try (BusServer server = listen("tcp:host=" + Address.escape(host));
        Bus client = connect(server.address())) {
      byte[] large = new byte[3 << 20];
      new Random(1).nextBytes(large);
      assertThat(client.call(null, "/echo", null, "Echo", "ay", large).reader().readBytes())
          .isEqualTo(large);
      assertThat(client.passesDescriptors()).isFalse();
      Credentials peer = Await.next(peers);
      assertThat(peer).hasToString("Credentials[]");
      assertThat(peer.get(Metadata.NETWORK_LABEL)).isEmpty();
    }
  }

  @Test
  void libdbusIsServedToo() {
    try (BusServer server = listen("tcp:host=127.0.0.1")) {
      String peer = "--peer=" + server.address();
      assertThat(
              Command.of("dbus-send", peer, "--print-reply", "/echo", "a.B.Echo", "string:hello")
                  .output())
          .contains("hello");
    }
  }

  @Test
  void portThatIsTakenIsNamedAndOneThatWasClosedIsFree() {
    String address;
    try (BusServer server = listen("tcp:host=127.0.0.1");
        Bus client = connect(server.address())) {
      address = "tcp:host=127.0.0.1,port=" + portOf(server);
      assertThatThrownBy(() -> listen(address))
          .isInstanceOfSatisfying(
              BusException.class, e -> assertThat(e.errno()).isEqualTo(Errno.EADDRINUSE));
    }
    listen(address).close();
  }

  @Test
  void clientOfAnIpv4AddressHasAnIpv4Socket() throws IOException {
    try (BusServer server = listen("tcp:host=127.0.0.1");
        Bus client = connect(server.address())) {
      String established = ".* 0100007F:%04X 01 .*".formatted(portOf(server));
      assertThat(Files.readAllLines(Path.of("/proc/net/tcp")))
          .anyMatch(line -> line.matches(established));
    }
  }

  @ParameterizedTest
  @CsvSource({"127.0.0.1, 4, 20", "::1, 6, 40"})
  void kernelKeepsTheFirstPacket(String host, int version, int tcpHeader) throws IOException {
    assumeAddress(host);
    TcpListener listener = TcpListener.open(new InetSocketAddress(host, 0), 1);
    try (ListeningSocket listening = new ListeningSocket(listener.fd());
        Socket client = new Socket(InetAddress.getByName(host), listener.port());
        StreamSocket accepted = listening.accept()) {
      ByteBuffer syn = ByteBuffer.wrap(accepted.savedSyn());
      assertThat(syn.get(0) >> 4).isEqualTo(version);
      assertThat((int) syn.getChar(tcpHeader)).isEqualTo(client.getLocalPort());
    }
  }
}
