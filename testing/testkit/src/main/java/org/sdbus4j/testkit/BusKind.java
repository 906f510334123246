package org.sdbus4j.testkit;

import java.util.ArrayList;
import java.util.List;
import java.util.ServiceLoader;

/** A kind of bus that the contract suite runs on. A module adds one as a service provider. */
public interface BusKind {
  /** The value of the system property {@code sdbus4j.test.bus} that selects this kind. */
  String name();

  /** Starts a fresh bus. */
  RunningBus start();

  /** The kind that {@code sdbus4j.test.bus} names; dbus-daemon by default. */
  static BusKind selected() {
    String wanted = System.getProperty("sdbus4j.test.bus", "dbus-daemon");
    List<String> known = new ArrayList<>();
    for (BusKind kind : ServiceLoader.load(BusKind.class)) {
      if (kind.name().equals(wanted)) {
        return kind;
      }
      known.add(kind.name());
    }
    throw new IllegalStateException("sdbus4j.test.bus is " + wanted + ", not one of " + known);
  }

  /** The reference daemon. */
  final class Daemon implements BusKind {
    @Override
    public String name() {
      return "dbus-daemon";
    }

    @Override
    public RunningBus start() {
      return PrivateBus.start();
    }
  }

  /** dbus-broker. */
  final class Broker implements BusKind {
    @Override
    public String name() {
      return "dbus-broker";
    }

    @Override
    public RunningBus start() {
      return PrivateBus.builder().broker().start();
    }
  }

  /** dbus-daemon behind an xdg-dbus-proxy that passes everything on. */
  final class Proxied implements BusKind {
    @Override
    public String name() {
      return "proxy";
    }

    @Override
    public RunningBus start() {
      return PrivateBus.builder().sandbox().start();
    }
  }

  /** dbus-daemon behind an xdg-dbus-proxy that allows only the names that the tests use. */
  final class Filtered implements BusKind {
    @Override
    public String name() {
      return "proxy-filter";
    }

    @Override
    public RunningBus start() {
      return PrivateBus.builder()
          .sandbox("--filter", "--own=org.example.*", PrivateBus.OWN_APP_NAMES)
          .start();
    }
  }
}
