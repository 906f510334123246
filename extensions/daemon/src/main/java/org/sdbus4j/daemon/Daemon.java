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
 * The life of a service: it connects, sets up, takes its names, and serves until it is stopped.
 *
 * <p>However it ends, it first releases its names, then answers the calls that have arrived, and
 * then flushes and disconnects. So a call to one of its names is either answered here or goes to
 * the next owner. Compare {@code bus_event_loop_with_idle} in systemd.
 */
public final class Daemon {
  /** Adds a daemon's objects and matches to a new connection. */
  @FunctionalInterface
  public interface SetUp {
    /**
     * Runs on a thread of the daemon, not as a callback, before the names are taken. The daemon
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
     * Adds a name to take. Names are taken in this order. With {@link NameFlag#QUEUE}, the daemon
     * waits in line while another has the name, and does not fail.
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
     * Says whether to wait for a bus that is lost or not there yet, as {@link
     * BusBuilder#connections()} does, and to set up again. By default the daemon fails instead.
     */
    public Builder reconnect(boolean again) {
      reconnect = again;
      return this;
    }

    /**
     * Ends the daemon once {@link Bus#idleTime()} is that long, counted from when it has its names.
     *
     * <p>A call can arrive while the names are being released. If it stays unfinished or makes a
     * hold, the daemon takes its names back and goes on. If another process has them by then, the
     * daemon stays without names until it is idle again.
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

    /** Makes a daemon, which does nothing until {@link Daemon#run()}. */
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

  /** Starts the settings of a daemon. */
  public static Builder builder() {
    return new Builder();
  }

  /**
   * Serves until {@link #stop()}, SIGTERM, SIGINT, an interrupt, or idleness, or until the program
   * disconnects the bus itself. After an interrupt, the thread's flag is set.
   *
   * <p>While this runs, the two signals stop every running daemon and do not end the JVM. So the
   * code after this method runs, and decides the exit status. The earlier handlers are put back
   * when the last daemon returns.
   *
   * <p>A step of the set-up that throws ends the daemon, unless the bus was lost and it may
   * reconnect. An unchecked exception comes out as it is, and a checked one as the cause of a
   * {@link BusException}.
   *
   * @throws BusException with EEXIST if another has a name, and with EADDRINUSE if a name is taken
   *     away. Unless it may reconnect, also if the bus cannot be reached or is lost (ECONNRESET).
   * @throws IllegalStateException if it has been called before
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
   * Asks the daemon to end, and does not wait, so a method or any other callback may call it. Holds
   * do not delay the end. If {@link #run()} comes later, it returns without connecting.
   */
  public void stop() {
    state.stop();
  }
}
