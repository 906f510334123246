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
import org.sdbus4j.internal.connection.Backlog.Entry;
import org.sdbus4j.internal.message.BusMessage;

class BacklogTest {
  private static final BusMessage CALL =
      new BusMessage(ScriptedTransport.packet(ScriptedTransport.callTo(":1.1"), 1, 0), 1, false);

  private final Backlog backlog = new Backlog(1000);

  @Test
  void orderIsThatOfArrivalUnlessThereIsAnOverload() {
    add("flooder", 100, 1);
    add("other", 1, 1);
    assertThat(drain(false).indexOf("other")).isEqualTo(100);
    add("flooder", 100, 1);
    add("other", 1, 1);
    assertThat(drain(true).indexOf("other")).isZero();
  }

  @Test
  void flooderStillGetsTurnsAmongManyOthers() {
    add("flooder", 100, 1);
    for (int i = 0; i < 100; i++) {
      add("other" + i, 1, 1);
    }
    assertThat(drain(true).subList(0, 40)).contains("flooder");
  }

  @Test
  void fullQueueAdmitsThoseWhoDidNotFillItUpToHalfAgain() {
    add("flooder", 10, 100);
    assertThat(backlog.admits("flooder")).isFalse();
    for (int i = 0; i < 5; i++) {
      assertThat(backlog.admits("other" + i)).isTrue();
      add("other" + i, 1, 100);
    }
    assertThat(backlog.admits("one more")).isFalse();
  }

  @Test
  void oneLargeMessageLeavesRoomForOthers() {
    add("large", 1, 1600);
    assertThat(backlog.admits("other")).isTrue();
  }

  @Test
  void floodersSignalsGoAheadOfTheLossOfItsName() {
    add("flooder", 100, 1);
    Entry signal = new Entry(new Object(), 1, "flooder");
    Entry change = new Entry(new Object(), 1, "bus");
    change.formerOwner = "flooder";
    backlog.add(signal);
    backlog.add(change);
    assertThat(List.of(backlog.poll(true), backlog.poll(true))).containsExactly(signal, change);
    assertThat(drain(true)).hasSize(100);
  }

  @Test
  void endComesBehindWhatWaitsInLanes() {
    add("flooder", 100, 1);
    backlog.poll(true);
    backlog.closeLanes();
    add("end", 1, 1);
    assertThat(drain(true).indexOf("end")).isEqualTo(99);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5})
  void eachPeersOrderHoldsAndNothingIsLostWhateverHappens(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Map<String, List<Entry>> expected = new HashMap<>();
    for (int step = 0; step < 20_000 || backlog.size() > 0; step++) {
      int choice = step < 20_000 ? random.nextInt(step / 1000 % 2 == 0 ? 12 : 30) : 99;
      String peer = "peer" + random.nextInt(1 + random.nextInt(4));
      List<Entry> own = expected.computeIfAbsent(peer, unused -> new ArrayList<>());
      if (choice < 8) {
        Entry entry = new Entry(choice == 0 ? new Object() : CALL, 1 + random.nextInt(20), peer);
        own.add(entry);
        backlog.add(entry);
      } else if (choice == 8 && !own.isEmpty()) {
        backlog.remove(own.remove(random.nextInt(own.size())));
      } else if (backlog.size() > 0) {
        Entry next = backlog.poll(random.nextBoolean());
        assertThat(next).isSameAs(expected.get(next.peer).remove(0));
      }
    }
    assertThat(expected.values()).allMatch(List::isEmpty);
    assertThat(backlog.hasLanes()).isFalse();
  }

  private void add(String peer, int count, int weight) {
    for (int i = 0; i < count; i++) {
      backlog.add(new Entry(CALL, weight, peer));
    }
  }

  private List<String> drain(boolean overloaded) {
    return Stream.generate(() -> backlog.poll(overloaded))
        .takeWhile(Objects::nonNull)
        .map(entry -> entry.peer)
        .toList();
  }
}
