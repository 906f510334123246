package org.sdbus4j.daemon;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MatchRule;
import org.sdbus4j.NameFlag;

/** The names of a daemon on one connection. Only the daemon's thread calls this. */
final class DaemonNames {
  private static final String DRIVER = "org.freedesktop.DBus";

  private final Bus bus;
  private final Map<String, List<NameFlag>> wanted;

  /** Those that this connection owns or waits for. */
  private final Set<String> requested = new LinkedHashSet<>();

  private volatile boolean inDoubt;

  DaemonNames(Bus bus, Map<String, List<NameFlag>> wanted) {
    this.bus = bus;
    this.wanted = wanted;
  }

  /** Takes all names, and from then on runs {@code onDoubt} when one may have been lost. */
  void take(Runnable onDoubt) {
    if (wanted.isEmpty()) {
      return;
    }
    Runnable doubt =
        () -> {
          inDoubt = true;
          onDoubt.run();
        };
    MatchRule lost = MatchRule.signal(DRIVER, "/org/freedesktop/DBus", DRIVER, "NameLost");
    bus.addMatch(lost, signal -> doubt.run(), dropped -> doubt.run());
    wanted.forEach(this::request);
  }

  /** Takes all names again, or none if one has a new owner. That owner keeps it. */
  void takeBack() {
    try {
      wanted.forEach(
          (name, flags) ->
              request(name, flags.stream().filter(f -> f != NameFlag.REPLACE_EXISTING).toList()));
    } catch (BusException e) {
      if (e.errno() != Errno.EEXIST) {
        throw e;
      }
      release();
    }
  }

  private void request(String name, List<NameFlag> flags) {
    bus.requestName(name, flags.toArray(NameFlag[]::new));
    requested.add(name);
  }

  /** When this returns, each call that the bus sent here for one of the names has been read. */
  void release() {
    for (String name : List.copyOf(requested)) {
      requested.remove(name);
      try {
        bus.releaseName(name);
      } catch (BusException e) {
        if (e.errno() != Errno.ESRCH && e.errno() != Errno.EADDRINUSE) {
          throw e;
        }
      }
    }
  }

  boolean isInDoubt() {
    return inDoubt;
  }

  /** Throws if a name was lost. It asks the bus, since releasing one sends NameLost too. */
  void check() {
    if (!inDoubt) {
      return;
    }
    inDoubt = false;
    for (String name : requested) {
      if (!wanted.getOrDefault(name, List.of()).contains(NameFlag.QUEUE)) {
        String owner = bus.nameOwner(name).orElse("nobody");
        if (!owner.equals(bus.uniqueName())) {
          throw new BusException(
              Errno.EADDRINUSE, "The daemon lost its name " + name + ": " + owner + " owns it now");
        }
      }
    }
  }
}
