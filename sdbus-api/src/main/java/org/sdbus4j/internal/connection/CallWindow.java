package org.sdbus4j.internal.connection;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.ExpiringCalls;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.OwnerBeliefs;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;

/**
 * Bounds the calls that the library has pending by itself. A system bus allows a connection 128, so
 * hundreds of streams that start at once take turns, and leave room for the application's calls.
 *
 * <p>A fetch keeps its place for as long as the bus counts it: past its timeout, until the reply
 * comes or its service leaves. Each peer has one place of its own, under however many names.
 * Further places come from a small pool, so peers that hang take little more than one each.
 *
 * <p>This object's monitor guards all state, and is never held in a fetch's handlers.
 */
public final class CallWindow implements OwnerBeliefs {
  private static final int SIZE = 96;
  private static final int POOL = 16;

  /** The pool's size for a peer whose places may be held by replies that the bus has dropped. */
  private static final int POOL_IN_DOUBT = 32;

  private final Connection connection;
  private final Map<String, Share> shares = new HashMap<>();

  /** The fetches whose peer is not known yet. They have no place of their own. */
  private final Share unassigned = new Share("");

  /** The shares that have fetches waiting, in the order of their turns. */
  private final Set<Share> line = new LinkedHashSet<>();

  private int taken;
  private int ownPlacesTaken;

  private static final class Share {
    final String peer;
    final Set<Fetch> waiting = new LinkedHashSet<>(2);
    final List<Fetch> sent = new ArrayList<>(1);
    long answers;

    Share(String peer) {
      this.peer = peer;
    }
  }

  /** Gets the one outcome of a fetch, as a callback. */
  public interface Outcome {
    void ended(PendingCall call);

    void notSent(RuntimeException cause);
  }

  public CallWindow(Connection connection) {
    this.connection = connection;
  }

  /** Makes a fetch, which does nothing until it is started. */
  public Fetch prepare(Header header, Arguments arguments, long timeout, Outcome outcome) {
    return new Fetch(header, arguments, timeout, outcome);
  }

  /** The bus may have dropped the replies to what has been sent, and then counts it no more. */
  public synchronized void mayHaveMissed() {
    unassigned.sent.forEach(fetch -> fetch.inDoubt = true);
    shares.values().forEach(share -> share.sent.forEach(fetch -> fetch.inDoubt = true));
    admit();
  }

  @Override
  public synchronized Collection<String> namesToCheck() {
    return shares.values().stream()
        .filter(share -> Names.isUnique(share.peer) && share.sent.stream().anyMatch(f -> f.inDoubt))
        .map(share -> share.peer)
        .toList();
  }

  @Override
  public synchronized void checked(String name, String owner, long sequence) {
    Share share = shares.get(name);
    if (share != null && owner.isEmpty() && Names.isUnique(name)) {
      writeOff(share, false);
      admit();
    }
  }

  /** Frees the places of fetches whose replies are taken to be lost. Their timers run on. */
  private void writeOff(Share share, boolean onlyOverdue) {
    for (Fetch fetch : List.copyOf(share.sent)) {
      PendingCall call = fetch.call;
      if (call != null && fetch.inDoubt && (!onlyOverdue || Deadline.remaining(fetch.due) <= 0)) {
        connection.calls().cancel(call);
        fetch.leave();
      }
    }
  }

  private void admit() {
    for (Share share = nextInLine(); share != null; share = nextInLine()) {
      Fetch fetch = share.waiting.iterator().next();
      line.remove(share);
      try {
        fetch.send(share);
      } catch (RuntimeException e) {
        fetch.leave();
        connection.post(() -> fetch.report(outcome -> outcome.notSent(e)));
      }
    }
  }

  private @Nullable Share nextInLine() {
    if (taken < SIZE) {
      for (Share share : line) {
        if (hasPlace(share)) {
          return share;
        }
      }
    }
    return null;
  }

  @SuppressWarnings("ReferenceEquality")
  private boolean hasPlace(Share share) {
    int pooled = taken - ownPlacesTaken;
    if (share == unassigned) {
      return pooled < POOL / 2;
    }
    return share.sent.isEmpty()
        || share.sent.size() <= POOL - pooled
        || (pooled < POOL_IN_DOUBT && share.sent.get(share.sent.size() - 1).inDoubt);
  }

  /**
   * One call that takes its turn. It times out when its reply is late, or while it waits for a
   * place if its peer answers nothing for that long.
   */
  public final class Fetch {
    private final Header header;
    private final Arguments arguments;
    private final long timeout;
    private @Nullable Outcome outcome;
    private @Nullable String peer;

    /** Where it waits or has its place. */
    private @Nullable Share share;

    private @Nullable PendingCall call;
    private @Nullable PendingCall timer;
    private long answersAtTimer;
    private long due;
    private boolean inDoubt;

    private Fetch(Header header, Arguments arguments, long timeout, Outcome outcome) {
      this.header = header;
      this.arguments = arguments;
      this.timeout = timeout;
      this.outcome = outcome;
    }

    /** Sends it now if there is a place, and else when there is one. Never blocks. */
    public void start() {
      synchronized (CallWindow.this) {
        if (outcome != null) {
          Share joined = join();
          admit();
          if (joined.waiting.contains(this)) {
            setTimer(joined);
          }
        }
      }
    }

    /** Says which peer is going to get the call, or has got it. */
    public void assign(String receiver) {
      synchronized (CallWindow.this) {
        if (!receiver.equals(peer)) {
          peer = receiver;
          if (share != null) {
            leave();
            answersAtTimer = join().answers;
            admit();
          }
        }
      }
    }

    /** There will be no outcome. A call that was sent keeps its place all the same. */
    public void cancel() {
      synchronized (CallWindow.this) {
        outcome = null;
        stopTimer();
        if (call == null) {
          leave();
        }
      }
    }

    private Share join() {
      Share joined = peer == null ? unassigned : shares.computeIfAbsent(peer, Share::new);
      share = joined;
      if (call == null) {
        joined.waiting.add(this);
        line.add(joined);
      } else {
        joined.sent.add(this);
        count(joined, 1, joined.sent.size() == 1);
      }
      return joined;
    }

    private void leave() {
      Share left = share;
      if (left == null) {
        return;
      }
      share = null;
      if (!left.waiting.remove(this) && left.sent.remove(this)) {
        count(left, -1, left.sent.isEmpty());
      }
      if (!left.waiting.isEmpty()) {
        line.add(left);
      } else {
        line.remove(left);
        if (left.sent.isEmpty()) {
          shares.remove(left.peer, left);
        }
      }
    }

    @SuppressWarnings("ReferenceEquality")
    private void count(Share changed, int places, boolean isOnlyOne) {
      taken += places;
      ownPlacesTaken += isOnlyOne && changed != unassigned ? places : 0;
    }

    private void send(Share from) {
      stopTimer();
      boolean expires = connection.transport() instanceof ExpiringCalls;
      call =
          connection
              .calls()
              .callNow(header, arguments, expires ? timeout : Deadline.NEVER, this::ended);
      due = Deadline.after(timeout);
      leave();
      join();
      if (!expires) {
        setTimer(from);
      }
    }

    private void setTimer(Share current) {
      answersAtTimer = current.answers;
      timer = connection.calls().startTimer(header, timeout, this::timeIsUp);
    }

    private void stopTimer() {
      if (timer != null) {
        connection.calls().cancel(timer);
        timer = null;
      }
    }

    @SuppressWarnings("ReferenceEquality")
    private void timeIsUp(PendingCall rung) {
      synchronized (CallWindow.this) {
        // A reply that is in by now has its callback queued.
        if (rung != timer || (call != null && call.reply() != null)) {
          return;
        }
        if (call == null && share != null && share.answers != answersAtTimer && rung.isTimedOut()) {
          setTimer(share);
          return;
        }
      }
      report(wanted -> wanted.ended(rung));
    }

    private void ended(PendingCall done) {
      synchronized (CallWindow.this) {
        Share held = share;
        leave();
        if (held != null && done.reply() != null) {
          held.answers++;
          if (!inDoubt && peer != null) {
            writeOff(held, true); // The peer is awake, and has answered a later call.
          }
        }
        admit();
      }
      if (!report(wanted -> wanted.ended(done))) {
        done.discard();
      }
    }

    private boolean report(Consumer<Outcome> news) {
      Outcome wanted;
      synchronized (CallWindow.this) {
        wanted = outcome;
        cancel();
      }
      if (wanted != null) {
        news.accept(wanted);
      }
      return wanted != null;
    }
  }
}
