package org.sdbus4j.daemon;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.NameFlag;

/**
 * Runs a service: it connects, sets up, requests its names, and serves calls until it is stopped.
 *
 * <p>When a daemon ends, it first releases its names, then answers the calls that have arrived, and
 * then flushes and disconnects. So a call to one of its names is either answered here or goes to
 * the next owner. Compare {@code bus_event_loop_with_idle} in systemd.
 */
public final class Daemon {
  /** Adds a daemon's objects and matches to a new connection. */
  @FunctionalInterface
  public interface SetUp {
    /**
     * Runs on a thread of the daemon, not as a callback, before the names are requested. The daemon
     * closes the bus, which ends all its slots and tracks. To close anything else, use {@link
     * Bus#whenClosed()}.
     */
    void run(Bus bus) throws Exception;
  }

  /** The settings of a daemon. */
  public static final class Builder {
    private final Map<String, List<NameFlag>> names = new LinkedHashMap<>();
    private final List<SetUp> steps = new ArrayList<>();
    private @Nullable BusBuilder bus;
    private boolean reconnect;
    private @Nullable Duration idleTime;
    private Duration stopTimeout = Duration.ofSeconds(5);

    private Builder() {}

    /**
     * Sets the bus, whose settings are read in {@link Daemon#run()}. It may have an executor, if
     * that does not need the thread that calls {@code run()}, but not {@code manualDispatch()}.
     */
    public Builder bus(BusBuilder settings) {
      bus = Objects.requireNonNull(settings, "settings");
      return this;
    }

    /**
     * Adds a name to request. Names are requested in this order. With {@link NameFlag#QUEUE}, the
     * daemon queues for a name that is taken, instead of failing.
     */
    public Builder name(String name, NameFlag... flags) {
      if (names.putIfAbsent(Objects.requireNonNull(name, "name"), List.of(flags)) != null) {
        throw new BusException(Errno.EINVAL, "The daemon has the name " + name + " already");
      }
      return this;
    }

    /** Adds a step that runs on each connection. Steps run in this order. */
    public Builder setUp(SetUp step) {
      steps.add(Objects.requireNonNull(step, "step"));
      return this;
    }

    /**
     * Sets whether to reconnect, and run the set-up again, when the bus is lost or not yet
     * available. See {@link BusBuilder#connections()}. By default the daemon fails instead.
     */
    public Builder reconnect(boolean again) {
      reconnect = again;
      return this;
    }

    /**
     * Ends the daemon when {@link Bus#idleTime()} reaches this time, counted from when the daemon
     * owns its names.
     *
     * <p>A call can arrive while the names are being released. If that call stays unfinished, adds
     * a peer to a track or calls {@link Bus#keepBusy()}, the daemon requests its names again and
     * continues. If another process owns them by then, the daemon continues without names until it
     * is idle again.
     */
    public Builder exitWhenIdle(Duration time) {
      idleTime = requirePositive(time, "idle time");
      return this;
    }

    /**
     * Sets how long a stop waits for queued and unfinished calls; 5 s by default. Callers that
     * still wait then get an error from the bus. Flushing may take two seconds more.
     */
    public Builder stopTimeout(Duration timeout) {
      stopTimeout = requirePositive(timeout, "stop timeout");
      return this;
    }

    /** Creates a daemon, which does nothing until {@link Daemon#run()}. */
    public Daemon build() {
      if (bus == null) {
        throw new BusException(
            Errno.EINVAL, "The daemon has no bus: call bus(Bus.builder().systemBus())");
      }
      return new Daemon(
          new DaemonSettings(
              bus,
              Collections.unmodifiableMap(new LinkedHashMap<>(names)),
              List.copyOf(steps),
              reconnect,
              idleTime == null ? DaemonState.FOREVER : DaemonState.nanos(idleTime),
              DaemonState.nanos(stopTimeout)));
    }

    private static Duration requirePositive(Duration time, String what) {
      if (time.isNegative() || time.isZero()) {
        throw new BusException(Errno.EINVAL, "The " + what + " must be positive, not " + time);
      }
      return time;
    }
  }

  private final AtomicBoolean started = new AtomicBoolean();
  private final DaemonState state;
  private final DaemonThread thread;

  private Daemon(DaemonSettings settings) {
    state = new DaemonState(settings.stopTimeout());
    thread = new DaemonThread(settings, state);
  }

  /** Returns a builder for a daemon. */
  public static Builder builder() {
    return new Builder();
  }

  /**
   * Serves calls until {@link #stop()}, SIGTERM, SIGINT, an interrupt or the idle timeout, or until
   * the program disconnects the bus itself. After an interrupt, the thread's interrupt flag is set.
   *
   * <p>While this method runs, SIGTERM and SIGINT stop every running daemon and do not end the JVM.
   * So the code after this method runs, and decides the exit status. The previous signal handlers
   * are restored when the last daemon returns.
   *
   * <p>If a set-up step throws, the daemon ends, unless the connection was lost and reconnecting is
   * on. An unchecked exception is rethrown, and a checked one becomes the cause of a {@link
   * BusException}.
   *
   * @throws BusException with EEXIST if another connection owns a name, and with EADDRINUSE if a
   *     name is taken away. Without reconnecting, also if the bus cannot be reached or is lost
   *     (ECONNRESET).
   * @throws IllegalStateException if this method has been called before
   */
  public void run() {
    if (started.getAndSet(true)) {
      throw new IllegalStateException("A daemon runs only once: build a new one");
    }
    DaemonSignals.add(this);
    try {
      thread.runToEnd();
    } finally {
      DaemonSignals.remove(this);
    }
  }

  /**
   * Asks the daemon to end. This does not block, so an exported method or any other callback may
   * call it. Tracks and {@link Bus#keepBusy()} do not delay the end. If {@link #run()} is called
   * later, it returns without connecting.
   */
  public void stop() {
    state.stop();
  }
}
