package org.sdbus4j.track;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Slot;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.PrivateBus;

/** Tracking on a daemon with the limits of a system bus. */
class TrackLimitsTest {
  @Test
  void everyDepartureOfTwoThousandNamesIsSeen() {
    List<Bus> peers = new ArrayList<>();
    try (PrivateBus daemon = PrivateBus.builder().systemLimits().start();
        Bus bus = Bus.connect(daemon.address());
        Track track = Track.create(bus)) {
      Queue<String> departed = new ConcurrentLinkedQueue<>();
      track.departures().subscribe(departed::add);
      List<String> names = new ArrayList<>();
      // Few connections with many names each, to fit the usual limit of 1,024 descriptors.
      for (int i = 0; i < 100; i++) {
        Bus peer = Bus.connect(daemon.address());
        peers.add(peer);
        names.add(peer.uniqueName());
        for (int n = 1; n < 20; n++) {
          names.add("org.example.P" + i + ".N" + n);
          peer.requestName(names.get(names.size() - 1));
        }
      }
      assertThat(names.parallelStream().filter(track::addName)).hasSize(2000);
      assertThat(track.count()).isEqualTo(2000);

      peers.forEach(Bus::close);
      Await.until("all have departed", () -> departed.size() >= 2000);
      assertThat(departed).hasSize(2000).containsAll(names);
      assertThat(track.count()).isZero();
    } finally {
      peers.forEach(Bus::close);
    }
  }

  @Test
  void moreTracksThanRulesShareOneMatch() {
    try (PrivateBus daemon = PrivateBus.builder().systemLimits().start();
        Bus bus = Bus.connect(daemon.address());
        Bus peer = Bus.connect(daemon.address())) {
      AtomicInteger ended = new AtomicInteger();
      for (int i = 0; i < 2000; i++) {
        Track.create(
                bus,
                track -> {
                  track.close();
                  ended.incrementAndGet();
                })
            .addName(peer.uniqueName());
      }
      peer.disconnect();
      Await.until("every handler has run", () -> ended.get() == 2000);
      assertThat(bus.isOpen()).isTrue();
    }
  }

  @Test
  void refusedMatchFailsOnlyThatName() {
    try (PrivateBus daemon =
            PrivateBus.builder().limit("max_match_rules_per_connection", 1).start();
        Bus bus = Bus.connect(daemon.address());
        Track track = Track.create(bus)) {
      try (Slot onlyRule = bus.addMatch(MatchRule.parse("member='Tick'"), message -> {})) {
        assertThat(errno(() -> track.addName(onlyRule.bus().uniqueName())))
            .isEqualTo(Errno.ENOBUFS);
      }
      assertThat(track.count()).isZero();
      assertThat(track.addName(bus.uniqueName())).isTrue();

      // With no name left, the rule is free for others again.
      track.removeName(bus.uniqueName());
      bus.addMatch(MatchRule.parse("member='Tock'"), message -> {}).close();
    }
  }

  @Test
  void matchThatTimesOutFailsOnlyThatName() {
    try (PrivateBus daemon = PrivateBus.start();
        Bus bus =
            Bus.builder().address(daemon.address()).callTimeout(Duration.ofSeconds(2)).connect();
        Track track = Track.create(bus)) {
      daemon.process().stop();
      assertThat(errno(() -> track.addName(bus.uniqueName()))).isEqualTo(Errno.ETIMEDOUT);
      daemon.process().resume();
      assertThat(track.count()).isZero();
      assertThat(track.addName(bus.uniqueName())).isTrue();
    }
  }

  private static int errno(Runnable action) {
    return catchThrowableOfType(BusException.class, action::run).errno();
  }
}
