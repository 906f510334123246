package org.sdbus4j.internal.address;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.internal.support.Transports;
import org.sdbus4j.spi.Address;

/** The buses that the environment names, chosen and located as sd-bus does. */
public enum WellKnownBus {
  USER,
  SYSTEM,
  /** The bus that started this process, if it did not say which of the two it is. */
  STARTER;

  /** The bus that suits this process. */
  public static WellKnownBus forContext() {
    return choose(System::getenv, WellKnownBus::inUserSlice);
  }

  static WellKnownBus choose(
      Function<String, @Nullable String> environment, BooleanSupplier inUserSlice) {
    String type = environment.apply("DBUS_STARTER_BUS_TYPE");
    if ("system".equals(type)) {
      return SYSTEM;
    }
    if ("session".equals(type) || "user".equals(type)) {
      return USER;
    }
    if (isSet(environment.apply("DBUS_STARTER_ADDRESS"))) {
      return STARTER;
    }
    return inUserSlice.getAsBoolean() ? USER : SYSTEM;
  }

  /** Whether an address leads to the system bus, or to a starter bus that could be it. */
  public static boolean mayBeSystem(String address) {
    return address.equals(SYSTEM.address())
        || address.contains("/run/dbus/system_bus_socket")
        || address.contains("/0-system/")
        || (address.equals(System.getenv("DBUS_STARTER_ADDRESS"))
            && choose(System::getenv, () -> false) != USER);
  }

  /** The description of a connection that was given none. */
  public String label() {
    return name().toLowerCase(Locale.ROOT) + " bus";
  }

  public String address() {
    return address(System::getenv);
  }

  String address(Function<String, @Nullable String> environment) {
    String given =
        environment.apply(
            switch (this) {
              case USER -> "DBUS_SESSION_BUS_ADDRESS";
              case SYSTEM -> "DBUS_SYSTEM_BUS_ADDRESS";
              case STARTER -> "DBUS_STARTER_ADDRESS";
            });
    String runtime = environment.apply("XDG_RUNTIME_DIR");
    // The specification has "autolaunch:" ask for the platform's way to find the session's bus.
    boolean search = this == USER && "autolaunch:".equals(given) && isSet(runtime);
    if (given != null && isSet(given) && !search) {
      return given;
    }
    String preferred = Transports.preferredEntries(this == SYSTEM);
    if (this == SYSTEM) {
      return preferred.concat("unix:path=/run/dbus/system_bus_socket");
    }
    if (runtime == null || !isSet(runtime)) {
      if (!preferred.isEmpty()) {
        return preferred;
      }
      throw new BusException(
          Errno.ENOMEDIUM,
          "No user bus: neither DBUS_SESSION_BUS_ADDRESS nor XDG_RUNTIME_DIR is set. Log in to a"
              + " session, or run under dbus-run-session.");
    }
    return preferred + "unix:path=" + Address.escape(runtime) + "/bus";
  }

  private static boolean isSet(@Nullable String value) {
    return value != null && !value.isEmpty();
  }

  private static boolean inUserSlice() {
    return isUserSlice(cgroupOf("self"), cgroupOf("1"));
  }

  /**
   * Whether the innermost slice, below the root that process 1 shows, is {@code user-UID.slice}.
   */
  static boolean isUserSlice(String cgroup, String initCgroup) {
    String root = initCgroup;
    for (String suffix : List.of("/init.scope", "/system.slice", "/system")) {
      if (initCgroup.endsWith(suffix)) {
        root = initCgroup.substring(0, initCgroup.length() - suffix.length());
      }
    }
    String path = cgroup.startsWith(root + "/") ? cgroup.substring(root.length()) : cgroup;
    String slice = "";
    for (String unit : path.split("/", -1)) {
      if (unit.endsWith(".slice")) {
        slice = unit;
      } else if (!unit.isEmpty()) {
        break;
      }
    }
    return slice.matches("user-[0-9]+\\.slice");
  }

  private static String cgroupOf(String process) {
    try {
      return systemdCgroup(Files.readAllLines(Path.of("/proc", process, "cgroup")));
    } catch (IOException e) {
      return "/"; // With /proc hidden, no slice can be known.
    }
  }

  /** The path in systemd's own hierarchy if there is one, and else in the unified one. */
  public static String systemdCgroup(List<String> lines) {
    String unified = "/";
    for (String line : lines) {
      String[] fields = line.split(":", 3);
      if (fields.length == 3 && fields[1].equals("name=systemd")) {
        return fields[2];
      } else if (fields.length == 3 && fields[0].equals("0")) {
        unified = fields[2];
      }
    }
    return unified;
  }
}
