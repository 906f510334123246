package org.sdbus4j.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Packet;

class CallWindowTest extends OnScriptedTransport {
  private final CallWindow window = new CallWindow(connection);

  CallWindowTest() {
    transport.maxCookie = 1000;
  }

  @Test
  void eachPeerTakesOnePlaceAndHalfOfWhatIsLeftOfThePool() {
    assertThat(Stream.of(":1.2", ":1.3", ":1.4", ":1.5", ":1.6", ":1.7").map(p -> fill(p).size()))
        .containsExactly(9, 5, 3, 2, 2, 1);
  }

  @Test
  void replyFreesItsPlaceForThePeersNextFetch() {
    List<Packet> sent = fill(":1.2");
    transport.reply(sent.get(3), ":1.2");

    assertThat(transport.nextSent().header().member()).isEqualTo("M" + sent.size());
    runCallbacks();
    assertThat(events).contains("M3 ended");
    assertThat(transport.sent).isEmpty();
  }

  @Test
  void cancelledFetchKeepsItsPlaceUntilItsReplyComes() {
    start(":1.2", "Cancelled").cancel();
    Packet cancelled = transport.nextSent();
    assertThat(fill(":1.2")).hasSize(8);

    transport.reply(cancelled, ":1.2");
    assertThat(transport.nextSent().header().member()).isEqualTo("M8");
    runCallbacks();
    assertThat(events).doesNotContain("Cancelled ended");
  }

  @Test
  void noNumberOfPeersGetsMoreThanTheWindow() {
    IntStream.range(2, 200).forEach(peer -> start(":1." + peer, "M"));
    assertThat(transport.sent).hasSize(96);
  }

  /** Starts more fetches than fit, and returns the calls that went out. */
  private List<Packet> fill(String peer) {
    IntStream.range(0, 20).forEach(number -> start(peer, "M" + number));
    List<Packet> sent = new ArrayList<>();
    transport.sent.drainTo(sent);
    return sent;
  }

  private CallWindow.Fetch start(String peer, String member) {
    CallWindow.Fetch fetch =
        window.prepare(
            Headers.call(peer, "/", "a.b", member, 0),
            ValueArguments.NONE,
            ScriptedTransport.LONG,
            new CallWindow.Outcome() {
              @Override
              public void ended(PendingCall call) {
                events.add(member + " ended");
              }

              @Override
              public void notSent(RuntimeException cause) {
                events.add(member + " not sent");
              }
            });
    fetch.assign(peer);
    fetch.start();
    return fetch;
  }
}
