package org.sdbus4j.examples;

import java.nio.file.Path;
import org.sdbus4j.testkit.Command;

/** Keeps a desktop program away from the user's files, session and network. */
record TemporaryHome(Path folder, String busAddress) {
  /** Gives the program this home and this bus. */
  Command enter(Command command) {
    for (String kind : new String[] {"CACHE", "CONFIG", "DATA", "STATE"}) {
      command.env("XDG_" + kind + "_HOME", folder.resolve(kind).toString());
    }
    return command
        .env("HOME", folder.toString())
        .env("XDG_RUNTIME_DIR", folder.toString())
        .env("GSETTINGS_BACKEND", "memory")
        .env("DBUS_SESSION_BUS_ADDRESS", busAddress);
  }

  /** Like {@link #enter}, in new user and network namespaces. */
  Command isolate(Command command) {
    return enter(command).under("unshare", "--map-current-user", "--net");
  }
}
