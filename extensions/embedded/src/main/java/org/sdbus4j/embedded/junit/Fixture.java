package org.sdbus4j.embedded.junit;

import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Metadata;
import org.sdbus4j.embedded.EmbeddedBus;

/** The bus, connections and processes of one test. All end together, whatever the test did. */
final class Fixture {
  /** The bus learns a moment late that a client of its socket has closed. */
  private static final long GRACE_NANOS = TimeUnit.SECONDS.toNanos(2);

  private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

  private final EmbeddedBus embedded = EmbeddedBus.start();
  private final Peers peers = new Peers(embedded);
  private final Queue<Bus> given = new ConcurrentLinkedQueue<>();

  EmbeddedBus embedded() {
    return embedded;
  }

  Peers peers() {
    return peers;
  }

  Bus connect(String description) {
    Bus bus = Bus.builder().address(embedded.address()).description(description).connect();
    given.add(bus);
    return bus;
  }

  /** Ends everything, and then throws an {@link AssertionError} if the test leaked a bus. */
  void end() {
    // An interrupt that the test left would cut the waits below short.
    boolean interrupted = Thread.interrupted();
    List<String> leaks;
    try (embedded) {
      peers.killAll();
      given.forEach(Fixture::release);
      leaks = leaks();
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
    if (!leaks.isEmpty()) {
      throw new AssertionError(
          "The test left open: "
              + String.join("; ", leaks)
              + ". Close each bus that it opens, and the slots and tracks that hold it, or take a Bus parameter");
    }
  }

  private static void release(Bus bus) {
    try {
      bus.closeUnref();
    } catch (IllegalStateException released) {
      // The test dropped the last reference itself.
    }
  }

  private List<String> leaks() {
    long deadline = System.nanoTime() + GRACE_NANOS;
    try (Bus observer = Bus.connect(embedded.address())) {
      List<String> open = ownConnections(observer);
      while (!open.isEmpty() && deadline - System.nanoTime() > 0) {
        LockSupport.parkNanos(PAUSE_NANOS);
        open = ownConnections(observer);
      }
      return open;
    } catch (BusException shutDown) {
      return List.of(); // The test closed the embedded bus, and with it every connection.
    }
  }

  private static List<String> ownConnections(Bus observer) {
    List<String> found = new ArrayList<>();
    for (String name : observer.listNames()) {
      if (name.startsWith(":") && !name.equals(observer.uniqueName())) {
        try {
          Credentials owner = observer.credentials(name);
          if (owner.pid().orElse(0) == ProcessHandle.current().pid()) {
            found.add(describe(name, owner));
          }
        } catch (BusException gone) {
          // It has closed since the names were listed.
        }
      }
    }
    return found;
  }

  private static String describe(String name, Credentials owner) {
    List<String> owned = owner.get(Metadata.OWNED_NAMES).orElse(List.of());
    return "connection "
        + name
        + owner.get(Metadata.DESCRIPTION).map(text -> " \"" + text + "\"").orElse("")
        + (owned.isEmpty() ? "" : ", which owns " + String.join(" and ", owned));
  }
}
