package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.fault.Steps.INTERFACE;
import static org.sdbus4j.fault.Steps.PATH;
import static org.sdbus4j.fault.Steps.inThread;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.UnixFd;

/** Tests against a {@link ScriptedPeer} in a 64 MB heap, each of which must leave nothing open. */
@Tag("small-heap")
abstract class SmallHeap {
  static final Duration BRIEF = Duration.ofMillis(200);

  ScriptedPeer peer;
  private final List<Bus> buses = new ArrayList<>();
  private Holdings before;

  @BeforeAll
  static void startTheLibrarysLastingThreads(@TempDir Path folder) throws IOException {
    assertThat(Runtime.getRuntime().maxMemory()).isLessThanOrEqualTo(64 << 20);
    UnixFd.pipe().close();
    // The JDK keeps descriptors of its own from the first time that it closes a channel.
    SocketChannel.open(StandardProtocolFamily.UNIX).close();
    try (ScriptedPeer first = new ScriptedPeer(folder.resolve("first"))) {
      first.admit(first.client()::connect).closeUnref();
    }
  }

  @BeforeEach
  void listenOnASocket(@TempDir Path folder) throws IOException {
    before = Holdings.now();
    peer = new ScriptedPeer(folder.resolve("peer"));
  }

  @AfterEach
  void nothingIsLeft() throws IOException {
    buses.forEach(Bus::closeUnref);
    peer.close();
    before.awaitReturn();
  }

  Bus connect() throws IOException {
    return connect(builder -> builder);
  }

  Bus connect(UnaryOperator<BusBuilder> settings) throws IOException {
    Bus bus = peer.admit(settings.apply(peer.client())::connect);
    buses.add(bus);
    return bus;
  }

  /** A call whose timeout outlasts the test, so that only a prompt error ends it. */
  static Steps.Task<Message> patientCall(Bus bus) {
    return inThread(() -> bus.call(ping(), Duration.ofHours(1)));
  }

  static Message ping() {
    return Message.methodCall(null, PATH, INTERFACE, "Ping").build();
  }

  /** The peer answers a call, as it only can on a connection that is intact. */
  void assertUsable(Bus bus) throws IOException {
    Steps.Task<Message> call = patientCall(bus);
    peer.write(peer.nextReply().of(7));
    assertThat(call.result().reader().readInt()).isEqualTo(7);
  }
}
