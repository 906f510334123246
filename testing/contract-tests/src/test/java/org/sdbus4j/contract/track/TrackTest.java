package org.sdbus4j.contract.track;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.Message;
import org.sdbus4j.NameFlag;
import org.sdbus4j.Overflow;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.TestBus;
import org.sdbus4j.track.Track;
import reactor.test.StepVerifier;

@ExtendWith(BusExtension.class)
class TrackTest {
  private static final String NAME = "org.example.Tracked";

  private final BlockingQueue<Track> emptied = new LinkedBlockingQueue<>();
  private TestBus buses;
  private Bus bus;
  private Bus peer;
  private String peerName;
  private Track track;

  @BeforeEach
  void connect(TestBus running) {
    buses = running;
    bus = buses.connect();
    peer = buses.connect();
    peerName = peer.uniqueName();
    track = Track.create(bus, emptied::add);
  }

  @AfterEach
  void closeTrack() {
    track.close();
  }

  @Test
  void killedProcessDepartsAndRunsTheHandler() {
    try (Child service = Command.java(Owner.class, buses.running().javaAddress()).start()) {
      assertThat(service.readLine()).isEqualTo("ready");
      assertThat(track.addName(NAME)).isTrue();
      StepVerifier.create(track.departures().next())
          .then(service::kill)
          .expectNext(NAME)
          .expectComplete()
          .verify(Await.PATIENCE);
    }
    assertThat(Await.next(emptied)).isSameAs(track);
    assertThat(track.names()).isEmpty();
  }

  @Test
  void handlerRunsOnceEachTimeTheLastPeerGoes() {
    settle();
    assertThat(emptied).isEmpty();
    track.addName(peerName);
    track.addName(bus.uniqueName());
    track.removeName(peerName);
    settle();
    assertThat(emptied).isEmpty();

    track.removeName(bus.uniqueName());
    track.addName(peerName);
    peer.close();
    Await.until("the peer has gone", () -> track.count() == 0);
    settle();
    assertThat(emptied).hasSize(2);
  }

  @Test
  void plainModeIgnoresRepeatedAdditions() {
    assertThat(track.addName(peerName)).isTrue();
    assertThat(track.addName(peerName)).isFalse();
    assertThat(track.countName(peerName)).isEqualTo(1);
    assertThat(track.removeName(peerName)).isTrue();
    assertThat(track.contains(peerName)).isFalse();
    assertThat(track.removeName(peerName)).isFalse();
  }

  @Test
  void recursiveModeCountsButADepartureDropsAll() {
    track.setRecursive(true);
    for (int i = 0; i < 3; i++) {
      assertThat(track.addName(peerName)).isEqualTo(i == 0);
    }
    assertThat(track.removeName(peerName)).isTrue();
    assertThat(track.countName(peerName)).isEqualTo(2);
    assertThat(track.count()).isEqualTo(1);

    peer.close();
    Await.next(emptied);
    assertThat(track.countName(peerName)).isZero();
  }

  @Test
  void modeCannotChangeWhilePeersAreTracked() {
    track.addName(peerName);
    track.setRecursive(false);
    assertThat(errno(() -> track.setRecursive(true))).isEqualTo(Errno.EBUSY);
    track.removeName(peerName);
    track.setRecursive(true);
    assertThat(track.isRecursive()).isTrue();
  }

  @Test
  void absentAndMalformedNamesAreRefusedWithoutRunningTheHandler() {
    assertThat(errno(() -> track.addName(":1.9999"))).isEqualTo(Errno.ENXIO);
    assertThat(errno(() -> track.addName(NAME))).isEqualTo(Errno.ENXIO);
    assertThat(errno(() -> track.addName("a',member='b"))).isEqualTo(Errno.EINVAL);
    settle();
    assertThat(track.count()).isZero();
    assertThat(emptied).isEmpty();
  }

  @Test
  void handlerOfACallTracksItsSender() {
    bus.addObject(
            "/lease",
            call -> {
              call.reply("bi", track.addSender(call.message()), track.countSender(call.message()));
              return true;
            })
        .setFloating(true);
    Message reply = peer.call(bus.uniqueName(), "/lease", null, "Take");
    assertThat(reply.body()).hasToString("(true, 1)");
    assertThat(track.names()).containsExactly(peerName);
  }

  @Test
  void wellKnownNameDropsOutAtAHandover() {
    peer.requestName(NAME, NameFlag.ALLOW_REPLACEMENT);
    track.addName(NAME);
    bus.requestName(NAME, NameFlag.REPLACE_EXISTING);
    Await.next(emptied);
    assertThat(track.contains(NAME)).isFalse();
  }

  @Test
  void undispatchedChangesFromBeforeTheAdditionDropNothing() {
    try (Bus manual = Bus.builder().address(buses.address()).manualDispatch().connect();
        Track late = Track.create(manual)) {
      late.addName(peerName);
      peer.requestName(NAME);
      peer.releaseName(NAME);
      peer.requestName(NAME);
      late.addName(NAME);
      int processed = 0;
      while (manual.process()) {
        processed++;
      }
      assertThat(processed).isGreaterThanOrEqualTo(3);
      assertThat(late.names()).containsExactly(peerName, NAME);
    }
  }

  @Test
  void imitatedDepartureIsIgnored() {
    track.addName(peerName);
    peer.send(
        Message.signal("/org/freedesktop/DBus", "org.freedesktop.DBus", "NameOwnerChanged")
            .destination(bus.uniqueName())
            .arguments("sss", peerName, peerName, "")
            .build());
    peer.call(bus.uniqueName(), "/", "org.freedesktop.DBus.Peer", "Ping");
    assertThat(track.contains(peerName)).isTrue();
  }

  @Test
  void lostConnectionCutsOffEveryPeerAndFailsTheStream() {
    track.addName(peerName);
    track.addName(bus.uniqueName());
    StepVerifier.create(track.departures())
        .then(buses.running()::kill)
        .expectNext(peerName, bus.uniqueName())
        .expectErrorMatches(e -> ((BusException) e).errno() == Errno.ECONNRESET)
        .verify(Await.PATIENCE);
    assertThat(emptied).hasSize(1);
    assertThat(errno(() -> track.addName(peerName))).isEqualTo(Errno.ECONNRESET);
    StepVerifier.create(track.departures()).expectError(BusException.class).verify(Await.PATIENCE);
  }

  @Test
  void disconnectCutsOffEveryPeerAndCompletesTheStream() {
    track.addName(peerName);
    StepVerifier.create(track.departures())
        .then(bus::disconnect)
        .expectNext(peerName)
        .expectComplete()
        .verify(Await.PATIENCE);
    assertThat(emptied).hasSize(1);
  }

  @Test
  void stalledSubscriberOverflowsAtOnceOrKeepsTheLatest() {
    for (String name : new String[] {"org.example.A", "org.example.B", "org.example.C"}) {
      peer.requestName(name);
      track.addName(name);
    }
    StepVerifier failing =
        StepVerifier.create(track.departures(Overflow.error(1)), 0)
            .expectErrorMatches(e -> ((BusException) e).errno() == Errno.ENOBUFS)
            .verifyLater();
    StepVerifier.create(track.departures(Overflow.keepLatest()), 0)
        .then(
            () -> {
              track.names().forEach(peer::releaseName);
              Await.next(emptied);
            })
        .thenRequest(3)
        .expectNext("org.example.C")
        .thenCancel()
        .verify(Await.PATIENCE);
    failing.verify(Await.PATIENCE);
  }

  @Test
  void throwingHandlerDoesNotKeepTheNewsFromOtherTracks() {
    try (Track throwing =
        Track.create(
            bus,
            t -> {
              throw new IllegalStateException("thrown on purpose");
            })) {
      throwing.addName(peerName);
      track.addName(peerName);
      peer.close();
      assertThat(Await.next(emptied)).isSameAs(track);
    }
  }

  @Test
  void trackHoldsItsBusUntilItsLastUnref() {
    track.addName(peerName);
    assertThat(track.ref().bus()).isSameAs(bus);
    bus.close();
    track.unref();
    assertThat(bus.isOpen()).isTrue();

    StepVerifier.create(track.departures())
        .then(track::unref)
        .expectComplete()
        .verify(Await.PATIENCE);
    assertThat(bus.isOpen()).isFalse();
    assertThat(emptied).isEmpty();
    assertThatIllegalStateException().isThrownBy(track::count);
    assertThatIllegalStateException().isThrownBy(track::unref);
    assertThatIllegalStateException().isThrownBy(track::ref);
  }

  @Test
  void handlerMayCloseItsOwnTrackAndSeesItsUserdata() {
    CompletableFuture<Object> seen = new CompletableFuture<>();
    Track own =
        Track.create(
            bus,
            t -> {
              t.close();
              seen.complete(t.userdata());
            },
            "first");
    assertThat(own.setUserdata("second")).isEqualTo("first");
    own.addName(peerName);
    peer.close();
    assertThat(Await.result(seen)).isEqualTo("second");
    assertThat(bus.isOpen()).isTrue();
  }

  @Test
  void peerThatLeavesDuringAddNameIsRefusedOrDeparts() {
    Random random = new Random(7);
    ExecutorService closer = Executors.newSingleThreadExecutor();
    try {
      Queue<String> departed = new ConcurrentLinkedQueue<>();
      track.departures().subscribe(departed::add);
      List<String> added = new ArrayList<>();
      for (int i = 0; i < 500; i++) {
        Bus leaver = Bus.connect(buses.address());
        String name = leaver.uniqueName();
        int lead = random.nextInt(5) - 2;
        CompletableFuture<Void> left =
            CompletableFuture.runAsync(
                () -> {
                  roundTrips(leaver, lead);
                  leaver.closeUnref();
                },
                closer);
        roundTrips(bus, -lead);
        try {
          track.addName(name);
          added.add(name);
        } catch (BusException e) {
          assertThat(e.errno()).isEqualTo(Errno.ENXIO);
        }
        Await.result(left);
      }
      Await.until("all have departed", () -> departed.size() >= added.size());
      assertThat(departed).containsExactlyInAnyOrderElementsOf(added);
      assertThat(track.count()).isZero();
    } finally {
      closer.shutdown();
    }
  }

  /** Holds a name until it is killed. */
  public static final class Owner {
    private Owner() {}

    public static void main(String[] args) {
      try (Bus bus = Bus.connect(args[0])) {
        bus.requestName(NAME);
        System.out.println("ready");
        bus.awaitClosed();
      }
    }
  }

  private static void roundTrips(Bus bus, int count) {
    for (int i = 0; i < count; i++) {
      bus.nameOwner("org.freedesktop.DBus");
    }
  }

  /** Waits until all that the bus has sent so far has been dispatched. */
  private void settle() {
    Await.result(bus.callAsync("org.freedesktop.DBus", "/", "org.freedesktop.DBus", "GetId"));
  }

  private static int errno(Runnable action) {
    return catchThrowableOfType(BusException.class, action::run).errno();
  }
}
