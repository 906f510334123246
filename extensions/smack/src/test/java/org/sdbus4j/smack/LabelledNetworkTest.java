package org.sdbus4j.smack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.smack.SmackKernelTest.labelled;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusServer;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Metadata;
import org.sdbus4j.NetworkLabel;
import org.sdbus4j.smack.junit.EnabledOnSmack;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Command;

/**
 * TCP on the loopback device. These change Smack's rules and NetLabel's settings, so they are for a
 * throwaway machine, with netlabelctl and python3.
 */
@EnabledOnSmack
@EnabledIfSystemProperty(
    named = "sdbus4j.test.smack.wipe",
    matches = "true",
    disabledReason = "These wipe the kernel's Smack rules, and need -Dsdbus4j.test.smack.wipe=true")
@Timeout(300)
class LabelledNetworkTest {
  /** Sets a hop-by-hop header, connects, sets another, and then authenticates. */
  private static final String CALIPSO_CLIENT =
      """
      import socket, sys
      s = socket.socket(socket.AF_INET6)
      s.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_HOPOPTS, bytes.fromhex(sys.argv[2]))
      s.connect(("::1", int(sys.argv[1])))
      s.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_HOPOPTS, bytes.fromhex(sys.argv[3]))
      s.sendall(b"\\0AUTH ANONYMOUS 00\\r\\n")
      assert s.recv(99).startswith(b"OK")
      s.sendall(b"BEGIN\\r\\n")
      """;

  private final BlockingQueue<Credentials> peers = new LinkedBlockingQueue<>();
  private Smackfs kernel;

  @BeforeEach
  void letEverybodyReachTheServer() throws IOException {
    kernel = Smackfs.open();
    for (String client : List.of("Admin", "User", "Ambient")) {
      kernel.load(SmackRules.parse(client + " _ w\n_ " + client + " w"));
    }
    kernel.load(SmackRules.parse("Admin Vault w\nUser Vault r\nAmbient Vault w\n_ Vault w"));
  }

  private BusServer listen(String keys, boolean labels) {
    SmackGuard guard = SmackGuard.of(kernel, SmackLabel.of("Vault"), SmackAccess.WRITE);
    return BusServer.builder()
        .anonymous(true)
        .networkLabels(labels)
        .listen(
            "tcp:" + keys,
            peer -> {
              peers.add(peer.peerCredentials());
              peer.export("/vault", Vault.class, new Vault.Plain(), guard);
            });
  }

  /** The reply, or the name of the error. */
  private static String openAs(String label, BusServer server) {
    return labelled(
        label,
        () -> {
          try (Bus client =
              Bus.builder().address(server.address()).busClient(false).anonymous(true).connect()) {
            return client.proxy(Vault.class, null, "/vault").open();
          } catch (BusException e) {
            return e.getMessage().startsWith("Cannot connect")
                ? "errno " + e.errno()
                : e.errorName();
          }
        });
  }

  private static void write(String file, String text) throws IOException {
    Files.writeString(Path.of("/sys/fs/smackfs", file), text);
  }

  @ParameterizedTest
  @ValueSource(strings = {"host=127.0.0.1", "host=127.0.0.1,bind=*"})
  void guardJudgesByTheLabelOfThePackets(String keys) throws IOException {
    kernel.setCipsoMapping(new CipsoMapping(SmackLabel.of("Admin"), 7, Set.of(1, 100)));
    try (BusServer server = listen(keys, true)) {
      assertThat(openAs("Admin", server)).isEqualTo("open");
      Credentials admin = Await.next(peers);
      assertThat(admin).hasToString("Credentials[label=Admin]");
      assertThat(admin.get(Metadata.NETWORK_LABEL))
          .contains(new NetworkLabel(3, 7, Set.of(1, 100)));
      assertThat(openAs("User", server)).isEqualTo(ErrorNames.ACCESS_DENIED);
      assertThat(Await.next(peers).securityLabel()).contains("User");
    }
  }

  @Test
  void labelsAreOffByDefault() {
    try (BusServer server = listen("host=127.0.0.1", false)) {
      assertThat(openAs("Admin", server)).isEqualTo(ErrorNames.ACCESS_DENIED);
    }
  }

  @Test
  void ambientLabelIsNoneWhateverItMayDo() throws IOException {
    try (BusServer server = listen("host=127.0.0.1", true)) {
      assertThat(openAs("_", server)).isEqualTo(ErrorNames.ACCESS_DENIED);
      write("ambient", "Ambient");
      assertThat(openAs("Ambient", server)).isEqualTo(ErrorNames.ACCESS_DENIED);
      assertThat(peers).hasSize(2).allMatch(peer -> peer.securityLabel().isEmpty());
    } finally {
      write("ambient", "_");
    }
  }

  @Test
  void hostEntryGivesItsLabelButNotTheWebLabel() throws IOException {
    try (BusServer server = listen("host=127.0.0.1", true)) {
      write("netlabel", "127.0.0.1/32 @");
      assertThat(openAs("User", server)).isEqualTo(ErrorNames.ACCESS_DENIED);
      assertThat(Await.next(peers).securityLabel()).isEmpty();
      write("netlabel", "127.0.0.1/32 Admin");
      assertThat(openAs("_", server)).isEqualTo("open");
      assertThat(openAs("Stranger", server)).isEqualTo("errno " + Errno.EACCES);
    } finally {
      write("netlabel", "127.0.0.1/32 -CIPSO");
    }
  }

  @Test
  void ipv6PeerHasTheCalipsoLabelOfItsFirstPacketAndNoSmackLabel() {
    Command.of("netlabelctl", "calipso", "add", "pass", "doi:16").output();
    try (BusServer server = listen("host=%3a%3a1", true)) {
      String port = server.address().replaceAll(".*port=(\\d+).*", "$1");
      Command.of("python3", "-c", CALIPSO_CLIENT, port)
          .arguments("0001070c00000010010390ad60000000", "0001070800000010000919f001020000")
          .output();
      Credentials peer = Await.next(peers);
      assertThat(peer.get(Metadata.NETWORK_LABEL)).contains(new NetworkLabel(16, 3, Set.of(1, 2)));
      assertThat(peer.securityLabel()).isEmpty();
    } finally {
      Command.of("netlabelctl", "calipso", "del", "doi:16").output();
    }
  }
}
