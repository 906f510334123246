package org.sdbus4j.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.connection.Backlog.Entry;
import org.sdbus4j.internal.connection.Backlog.GiveWay;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;

class BacklogTest {
  private final List<BusMessage> pushedOut = new ArrayList<>();

  private final Backlog backlog = new Backlog(10_000);

  @Test
  void orderIsThatOfArrivalUnlessThereIsAnOverload() {
    add("a.flooder", 100, 1);
    add("a.other", 1, 1);
    assertThat(drain(false).indexOf("a.other")).isEqualTo(100);
    add("a.flooder", 100, 1);
    add("a.other", 1, 1);
    assertThat(drain(true).indexOf("a.other")).isZero();
  }

  @Test
  void flooderStillGetsTurnsAmongManyOthers() {
    add("a.flooder", 100, 1);
    for (int i = 0; i < 100; i++) {
      add("a.other" + i, 1, 1);
    }
    assertThat(drain(true).subList(0, 40)).contains("a.flooder");
  }

  @Test
  void othersPassTheLimitByHalfAndThenPushOutTheFloodersNewest() {
    add("a.flooder", 9, 1000);
    Entry newest = new Entry(call("a.flooder", 1000), 1000, "a.flooder");
    backlog.add(newest);
    assertThat(backlog.makeRoom(call("a.flooder", 1000), pushedOut)).isFalse();
    for (int i = 0; i < 5; i++) {
      assertThat(backlog.makeRoom(call("a.other" + i, 1000), pushedOut)).isTrue();
      add("a.other" + i, 1, 1000);
    }
    assertThat(pushedOut).isEmpty();
    assertThat(backlog.makeRoom(call("a.last", 1000), pushedOut)).isTrue();
    assertThat(pushedOut).containsExactly((BusMessage) newest.work);
    assertThat(backlog.size()).isEqualTo(14);
  }

  @Test
  void oneLargeMessageLeavesRoomForOthers() {
    add("a.large", 1, 16_000);
    assertThat(backlog.makeRoom(call("a.other", 200), pushedOut)).isTrue();
    assertThat(pushedOut).isEmpty();
  }

  @Test
  void beforeAFloodHasLastedOnlyAFullQueueChangesTheOrder() {
    add("a.flooder", 99, 100);
    add("a.other", 1, 1);
    assertThat(backlog.poll(GiveWay.HEAVY).peer).isEqualTo("a.flooder");
    add("a.flooder", 2, 100);
    assertThat(backlog.poll(GiveWay.HEAVY).peer).isEqualTo("a.other");
  }

  @Test
  void floodersSignalsGoAheadOfTheLossOfItsName() {
    add("a.flooder", 100, 1);
    Entry signal = new Entry(new Object(), 1, "a.flooder");
    Entry change = new Entry(new Object(), 1, "bus");
    change.formerOwner = "a.flooder";
    backlog.add(signal);
    backlog.add(change);
    assertThat(List.of(backlog.poll(GiveWay.HEAVY_OR_MANY), backlog.poll(GiveWay.HEAVY_OR_MANY)))
        .containsExactly(signal, change);
    assertThat(drain(true)).hasSize(100);
  }

  @Test
  void endComesBehindWhatWaitsInLanes() {
    add("a.flooder", 100, 1);
    backlog.poll(GiveWay.HEAVY_OR_MANY);
    backlog.closeLanes();
    add("a.end", 1, 1);
    assertThat(drain(true).indexOf("a.end")).isEqualTo(99);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5})
  void eachPeersOrderHoldsAndNothingIsLostWhateverHappens(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Map<String, List<Entry>> expected = new HashMap<>();
    for (int step = 0; step < 20_000 || backlog.size() > 0; step++) {
      int choice = step < 20_000 ? random.nextInt(step / 1000 % 2 == 0 ? 12 : 30) : 99;
      String peer = "a.peer" + random.nextInt(1 + random.nextInt(4));
      List<Entry> own = expected.computeIfAbsent(peer, unused -> new ArrayList<>());
      if (choice < 8) {
        Entry entry =
            new Entry(choice == 0 ? new Object() : call(peer, 200), 1 + random.nextInt(20), peer);
        own.add(entry);
        backlog.add(entry);
      } else if (choice == 8 && !own.isEmpty()) {
        backlog.remove(own.remove(random.nextInt(own.size())));
      } else if (backlog.size() > 0) {
        Entry next = backlog.poll(List.of(GiveWay.values()).get(random.nextInt(3)));
        assertThat(next).isSameAs(expected.get(next.peer).remove(0));
      }
    }
    assertThat(expected.values()).allMatch(List::isEmpty);
    assertThat(backlog.hasLanes()).isFalse();
  }

  private static BusMessage call(String peer, int weight) {
    Header header = new Header(MessageType.METHOD_CALL, 0, null, "/", null, "M", null, peer);
    Packet empty = ScriptedTransport.packet(header, 1, 0);
    int overhead = new BusMessage(empty, 1, false).weight() - empty.size();
    return new BusMessage(
        new Packet(header, 1, 0, empty.body(), weight - overhead, null), 1, false);
  }

  private void add(String peer, int count, int weight) {
    for (int i = 0; i < count; i++) {
      backlog.add(new Entry(call(peer, weight), weight, peer));
    }
  }

  private List<String> drain(boolean overloaded) {
    return Stream.generate(() -> backlog.poll(overloaded ? GiveWay.HEAVY_OR_MANY : GiveWay.NOBODY))
        .takeWhile(Objects::nonNull)
        .map(entry -> entry.peer)
        .toList();
  }
}
