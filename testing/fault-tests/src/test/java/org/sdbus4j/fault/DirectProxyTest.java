package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.BusServer;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.Mirror;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.TreeMirror;
import org.sdbus4j.testkit.Await;
import reactor.core.publisher.Flux;

/** A direct peer has no name, but programs that were written for a bus give it one. */
class DirectProxyTest {
  private static final String INTERFACE = "org.example.Bell1";

  @BusInterface(INTERFACE)
  interface Bell {
    @Property
    long rings();
  }

  @BusInterface(INTERFACE)
  interface RemoteBell {
    @Property
    Flux<Long> ringsChanges();

    @Signal
    Flux<String> rang();
  }

  @ParameterizedTest
  @ValueSource(strings = {"org.example.Bell", ":1.7"})
  void streamsAndMirrorsHearThePeerUnderAnyName(String name, @TempDir Path folder) {
    AtomicLong rings = new AtomicLong();
    CompletableFuture<Bus> accepted = new CompletableFuture<>();
    try (BusServer server =
            BusServer.listen(
                "unix:path=" + folder.resolve("s"),
                peer -> {
                  peer.export("/bell", Bell.class, rings::get);
                  accepted.complete(peer);
                });
        Bus client = Bus.builder().address(server.address()).busClient(false).build()) {
      BlockingQueue<String> signals = new LinkedBlockingQueue<>();
      BlockingQueue<Long> values = new LinkedBlockingQueue<>();
      RemoteBell bell = client.proxy(RemoteBell.class, name, "/bell");
      bell.rang().subscribe(signals::add);
      BlockingQueue<Message> matched = new LinkedBlockingQueue<>();
      client.signals(MatchRule.signal(name, "/bell", INTERFACE, "Rang")).subscribe(matched::add);
      client.start();
      bell.ringsChanges().subscribe(values::add);
      Mirror<Bell> mirror = client.mirror(Bell.class, name, "/bell");
      TreeMirror tree = client.mirrorTree(name, "/");
      assertThat(Await.next(values)).isZero();

      Bus peer = Await.result(accepted);
      rings.set(1);
      peer.emitPropertiesChanged("/bell", Bell.class);
      peer.emitSignal("/bell", INTERFACE, "Rang", "s", "once");

      assertThat(Await.next(signals)).isEqualTo("once");
      assertThat(Await.next(matched).member()).isEqualTo("Rang");
      assertThat(Await.next(values)).isEqualTo(1);
      assertThat(mirror.proxy().rings()).isEqualTo(1);
      assertThat(tree.objects(Bell.class).values()).extracting(Bell::rings).containsExactly(1L);
    }
  }
}
