package org.sdbus4j.fault.schedule;

import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.track.Track;

/**
 * The steps that track. Each track only ever holds one name, so each addition that is new must be
 * followed by one run of the handler, and by either a removal or a departure.
 */
final class Tracks {
  private final Round round;
  private final String name;
  private volatile @Nullable Counted shared;
  private boolean owned; // Belongs to the service's callbacks.

  Tracks(Round round) {
    this.round = round;
    this.name = "org.example.Round" + Long.toUnsignedString(round.plan.seed());
  }

  /** Makes the track that the threads of a phase share. */
  void open() {
    if (round.plan.has(Step.TRACK_NAME)) {
      shared = new Counted(name);
    }
  }

  /** Takes the shared name off the bus, and closes its track once that has caught up. */
  void drain() {
    Counted counted = shared;
    if (counted != null) {
      onService(() -> own(false));
      round.ledger.settle();
      counted.closeOnceEmptied();
      round.ledger.settle();
    }
  }

  /** Adds and removes a well-known name, while the service takes it and gives it up. */
  void name(SplittableRandom random) {
    Counted counted = shared;
    if (counted != null) {
      boolean owns = random.nextInt(3) > 0;
      onService(() -> own(owns));
      counted.addAndMaybeRemove(random);
    }
  }

  /** Adds and removes a peer that is leaving the bus. */
  void peer(SplittableRandom random) {
    Bus peer = Bus.connect(round.service.bus.address());
    Counted counted = new Counted(peer.uniqueName());
    Runnable leave = () -> onService(peer::close);
    boolean early = random.nextBoolean();
    try {
      if (early) {
        leave.run();
      }
      counted.addAndMaybeRemove(random);
    } finally {
      if (!early) {
        leave.run();
      }
      counted.closeOnceEmptied();
    }
  }

  private void own(boolean owns) {
    if (owns && !owned) {
      round.service.bus.requestName(name);
    } else if (owned && !owns) {
      round.service.bus.releaseName(name);
    }
    owned = owns;
  }

  private void onService(Runnable task) {
    Runnable done = round.ledger.expectOnce("the service has done its part");
    round
        .service
        .bus
        .callbackExecutor()
        .execute(
            () -> {
              round.jitter.pause("before a peer comes or goes");
              task.run();
              done.run();
            });
  }

  private final class Counted {
    private final String tracked;
    private final Track track;
    private final ListenSteps.Taker<String> departures;
    private final AtomicInteger additions = new AtomicInteger();
    private final AtomicInteger exits = new AtomicInteger();
    private final AtomicInteger emptyings = new AtomicInteger();

    Counted(String tracked) {
      this.tracked = tracked;
      track = Track.create(round.bus, unused -> round.callbacks.run(emptyings::incrementAndGet));
      departures =
          new ListenSteps.Taker<>(round, Integer.MAX_VALUE, gone -> exits.incrementAndGet());
      track.departures().subscribe(departures);
    }

    void addAndMaybeRemove(SplittableRandom random) {
      try {
        if (track.addName(tracked)) {
          additions.incrementAndGet();
          round.jitter.pause("before a request");
          departures.request(1);
        }
      } catch (BusException e) {
        if (e.errno() != Errno.ENXIO) {
          throw e;
        }
      }
      round.jitter.pause("before a removal");
      if (random.nextInt(3) == 0 && track.removeName(tracked)) {
        exits.incrementAndGet();
      }
    }

    void closeOnceEmptied() {
      round.ledger.expect(
          "a track has emptied as often as it was filled",
          () -> {
            if (emptyings.get() < additions.get() || exits.get() < additions.get()) {
              return false;
            }
            departures.cancel();
            track.close();
            round.atLast(this::checkCounts);
            return true;
          });
    }

    private void checkCounts() {
      round.ledger.check(
          emptyings.get() == additions.get() && exits.get() == additions.get(),
          additions + " additions led to " + exits + " exits and " + emptyings + " handler runs");
    }
  }
}
