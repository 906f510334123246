package org.sdbus4j.dbus1.internal.connection;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.sdbus4j.dbus1.internal.connection.Dialler.assertFails;

import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusServer;
import org.sdbus4j.Errno;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.support.ThisUser;
import org.sdbus4j.spi.Address;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.CPeer;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;

class BusServerTest {
  private final BlockingQueue<Bus> peers = new LinkedBlockingQueue<>();
  @TempDir private Path folder;

  @ParameterizedTest
  @CsvSource({
    "path=%s/s, true",
    "path=%s/s, false",
    "abstract=%s, true",
    "tmpdir=%s, true",
    "dir=%s, true"
  })
  void peersCallEachOtherAndKnowWhoTheyAre(String key, boolean descriptors) {
    BusServer server =
        BusServer.builder()
            .connections(Bus.builder().passDescriptors(descriptors))
            .listen("unix:" + key.formatted(folder), this::serve);
    try (server;
        Bus client = clientOf(server).connect()) {
      assertEchoes(client);
      Bus peer = Await.next(peers);
      client.addObject("/direct", BusServerTest::echo).setFloating(true);
      assertEchoes(peer);
      assertThat(client.passesDescriptors()).isEqualTo(descriptors);
      assertThat(peer.peerCredentials().uid()).hasValue(ThisUser.uid());
      assertThat(peer.peerCredentials().groups().isPresent()).isEqualTo(descriptors);
      CompletableFuture<Message> last =
          client.signals(MatchRule.all().withMember("Last")).next().toFuture();
      peer.emitSignal("/a", "org.example.A", "Last");
      server.close();
      server.awaitClosed();
      assertThat(Await.result(last).path()).isEqualTo("/a");
      Await.until("the client notices", () -> !client.isOpen());
      assertThat(folder).isEmptyDirectory();
    }
  }

  @Test
  void tcpNeedsAnonymousAtBothEnds() {
    assertThatThrownBy(() -> BusServer.listen("tcp:host=127.0.0.1", this::serve))
        .hasMessageContaining("anonymous(true)");
    try (BusServer server =
            BusServer.builder().anonymous(true).listen("tcp:host=127.0.0.1", this::serve);
        Bus client = clientOf(server).anonymous(true).connect()) {
      assertEchoes(client);
      assertThat(Await.next(peers).peerCredentials().uid()).isEmpty();
      assertFails(clientOf(server), Errno.EPERM, "REJECTED EXTERNAL ANONYMOUS");
    }
    try (BusServer server = listen()) {
      assertFails(clientOf(server).anonymous(true), Errno.EPERM, "'REJECTED EXTERNAL'");
    }
  }

  @Test
  void libsystemdAndGdbusCanBeClients() {
    try (BusServer server = listen()) {
      assertThat(CPeer.direct("call", server.address()).output()).isEqualTo("hello");
      assertThat(
              Command.of(
                      "gdbus", "call", "--address", server.address(), "--dest", "org.example.Any")
                  .arguments(
                      "--object-path", "/direct", "--method", "org.example.Direct.Echo", "'hi'")
                  .output())
          .isEqualTo("('hi',)");
    }
  }

  /** Repeated, since a descriptor that arrives together with BEGIN makes libsystemd hang up. */
  @RepeatedTest(20)
  void libsystemdCanBeTheServer() throws IOException {
    try (Child server = CPeer.direct("serve", folder + "/s").start();
        UnixFd sent = Descriptors.open()) {
      server.readLine();
      try (Bus client = Bus.builder().address(address()).busClient(false).connect();
          UnixFd back =
              client.call(null, "/direct", null, "Swap", "sh", "hi", sent).descriptors().get(0)) {
        assertThat(Descriptors.identity(back)).isEqualTo(Descriptors.identity(sent));
        assertThat(client.peerCredentials().pid()).hasValue(server.pid());
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anotherUserComesInOnlyIfAllowed(boolean descriptors) throws IOException {
    assumeTrue(ThisUser.uid() == 0, "Only root can become another user");
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxr-xr-x"));
    BusServer.Builder builder =
        BusServer.builder().connections(Bus.builder().passDescriptors(descriptors));
    try (BusServer server = builder.listen(address(), this::serve)) {
      Files.setPosixFilePermissions(
          folder.resolve("s"), PosixFilePermissions.fromString("rw-rw-rw-"));
      assertThat(callAs(65534, server).exitCode()).isNotZero();
    }
    try (BusServer server =
        builder.allow(who -> who.uid().orElseThrow() == 65534).listen(address(), this::serve)) {
      assertThat(callAs(1, server).exitCode()).isNotZero();
      assertThat(peers).isEmpty();
      assertThat(callAs(65534, server).output()).contains("hi");
      assertThat(Await.next(peers)).isNotNull();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 1000})
  void emptyDataAndAMessageBehindBeginWorkInAnyPieces(int piece) throws IOException {
    BlockingQueue<Message> seen = new LinkedBlockingQueue<>();
    byte[] all =
        Messages.concat(
            "\0AUTH\r\nODD\r\nAUTH EXTERNAL 3432\r\nAUTH EXTERNAL\r\nDATA \r\nBEGIN\r\n"
                .getBytes(US_ASCII),
            Messages.signal("(5,)"));
    try (BusServer server =
            BusServer.listen(address(), peer -> peer.addMatch(MatchRule.all(), seen::add));
        SocketChannel client = raw()) {
      for (int at = 0; at < all.length; at += piece) {
        client.write(ByteBuffer.wrap(all, at, Math.min(piece, all.length - at)));
      }
      assertThat(Await.next(seen).body()).isEqualTo(Variant.parse("(5,)"));
      client.shutdownOutput();
      assertThat(rest(client))
          .isEqualTo(
              "REJECTED EXTERNAL\r\nERROR\r\nREJECTED EXTERNAL\r\nDATA\r\nOK "
                  + Address.parse(server.address()).get("guid")
                  + "\r\n");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "A", "\0BEGIN\r\n", "\0AUTH EXTERNAL\r\nDATA\r\nCANCEL\r\nBEGIN\r\n"})
  void clientThatStallsOrSkipsAuthenticationIsDropped(String said) throws IOException {
    Duration timeout = said.isEmpty() ? Duration.ofMillis(100) : Duration.ofHours(1);
    BusServer server =
        BusServer.builder()
            .connections(Bus.builder().connectTimeout(timeout))
            .listen(address(), this::serve);
    try (server;
        SocketChannel client = raw()) {
      client.write(US_ASCII.encode(said));
      rest(client);
      assertThat(peers).isEmpty();
    }
  }

  @Test
  void stalledClientsAreBoundedAndGiveWayToANewOne() throws IOException {
    List<SocketChannel> stalled = new ArrayList<>();
    try (BusServer server =
        BusServer.builder()
            .connections(Bus.builder().connectTimeout(Duration.ofHours(1)))
            .listen(address(), this::serve)) {
      while (stalled.size() < Dbus1Listener.MAX_HANDSHAKES) {
        stalled.add(raw());
      }
      try (Bus client = clientOf(server).connect()) {
        assertEchoes(client);
      }
      assertThat(rest(stalled.get(0))).isEmpty();
    }
    for (SocketChannel client : stalled) {
      try (client) {
        assertThat(rest(client)).isEmpty();
      }
    }
  }

  @Test
  void onlyADeadSocketIsReplacedAndOnlyItsOwnIsRemoved() throws IOException {
    Path file = Files.writeString(folder.resolve("s"), "precious");
    assertThatThrownBy(this::listen).hasMessageContaining("not a socket");
    Files.delete(file);
    ServerSocketChannel.open(StandardProtocolFamily.UNIX)
        .bind(UnixDomainSocketAddress.of(file))
        .close();
    BusServer first = listen();
    assertThatThrownBy(this::listen).hasMessageContaining("Another server is listening");
    Files.delete(file);
    try (BusServer second = listen()) {
      first.close();
      try (Bus client = clientOf(second).connect()) {
        assertEchoes(client);
      }
    }
  }

  @Test
  void peerThatLeftIsFreedThoughItsSlotsWereNeverClosed() {
    try (BusServer server = listen()) {
      clientOf(server).connect().close();
      WeakReference<Bus> peer = new WeakReference<>(Await.next(peers));
      Await.until(
          "the bus is collected",
          () -> {
            System.gc();
            return peer.get() == null;
          });
    }
  }

  @Test
  void callbackThatThrowsDropsItsPeer() {
    Consumer<Bus> broken =
        peer -> {
          serve(peer);
          throw new IllegalStateException("half done");
        };
    try (CapturedLog log = new CapturedLog();
        BusServer server = BusServer.listen(address(), broken);
        Bus client = clientOf(server).connect()) {
      assertThatThrownBy(() -> assertEchoes(client)).hasMessageContaining("lost its connection");
      log.await("callback threw");
    }
  }

  static boolean echo(IncomingCall call) {
    call.reply(call.message().body());
    call.message().descriptors().forEach(UnixFd::close);
    return true;
  }

  private void serve(Bus peer) {
    peer.addObject("/direct", BusServerTest::echo);
    // The gdbus command always says Hello.
    peer.addObject(
        "/org/freedesktop/DBus",
        call -> {
          call.reply("s", ":1.1");
          return true;
        });
    peers.add(peer);
  }

  private static void assertEchoes(Bus bus) {
    assertThat(bus.call(null, "/direct", null, "Echo", "s", "hi").reader().readString())
        .isEqualTo("hi");
  }

  private static Command.Result callAs(int uid, BusServer server) {
    return Command.of(
            "dbus-send",
            "--peer=" + server.address(),
            "--print-reply",
            "/direct",
            "org.example.Direct.Echo",
            "string:hi")
        .under("setpriv", "--reuid=" + uid, "--regid=" + uid, "--clear-groups")
        .run();
  }

  private static BusBuilder clientOf(BusServer server) {
    return Bus.builder().address(server.address()).busClient(false);
  }

  /** All that the server says until it hangs up. */
  private static String rest(SocketChannel client) throws IOException {
    return new String(Channels.newInputStream(client).readAllBytes(), US_ASCII);
  }

  private SocketChannel raw() throws IOException {
    return SocketChannel.open(UnixDomainSocketAddress.of(folder.resolve("s")));
  }

  private BusServer listen() {
    return BusServer.listen(address(), this::serve);
  }

  private String address() {
    return "unix:path=" + folder + "/s";
  }
}
