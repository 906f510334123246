package org.sdbus4j.daemon;

import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.WeakHashMap;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;

/**
 * Tells the administrator why calls on one bus are refused without polkit's no.
 *
 * <p>Any caller can repeat a call, so the same warning comes once a minute at most, and a minute
 * has only so many. The rest are logged at DEBUG.
 */
final class PolkitWarnings {
  private static final long QUIET_NANOS = Duration.ofMinutes(1).toNanos();
  private static final int MOST = 32;
  private static final Map<Bus, PolkitWarnings> BY_BUS =
      Collections.synchronizedMap(new WeakHashMap<>());

  private final Map<String, Long> recent = new HashMap<>();

  private PolkitWarnings() {}

  static PolkitWarnings of(Bus bus) {
    return BY_BUS.computeIfAbsent(bus, first -> new PolkitWarnings());
  }

  void refused(String what, String cause) {
    log(what, cause, "");
  }

  /** The error's text may name the caller, so it does not make a warning new. */
  void refused(String what, String cause, BusException error) {
    log(what, cause, ": " + error.getMessage());
  }

  private void log(String what, String cause, String detail) {
    String warning = "Refused " + what + ", because " + cause;
    System.getLogger(Polkit.class.getName())
        .log(isNew(warning) ? Level.WARNING : Level.DEBUG, warning + detail);
  }

  private synchronized boolean isNew(String warning) {
    long now = System.nanoTime();
    recent.values().removeIf(logged -> now - logged > QUIET_NANOS);
    return recent.size() < MOST && recent.putIfAbsent(warning, now) == null;
  }
}
