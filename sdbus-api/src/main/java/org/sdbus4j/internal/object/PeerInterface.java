package org.sdbus4j.internal.object;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;

/** {@code org.freedesktop.DBus.Peer}, which every path of a connection has. */
final class PeerInterface {
  private PeerInterface() {}

  static boolean handle(ServedCall call) {
    if (call.is("Ping", "")) {
      call.reply();
    } else if (call.is("GetMachineId", "")) {
      call.reply("s", machineId());
    }
    return call.isAnswered();
  }

  private static String machineId() {
    for (String file : List.of("/etc/machine-id", "/var/lib/dbus/machine-id")) {
      try {
        String id = Files.readString(Path.of(file)).strip();
        if (id.length() == 32) {
          return id;
        }
      } catch (IOException e) {
        // Either file may be missing.
      }
    }
    throw new BusException(ErrorNames.FILE_NOT_FOUND, "This machine has no id in /etc/machine-id");
  }
}
