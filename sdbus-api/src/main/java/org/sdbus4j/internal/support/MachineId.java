package org.sdbus4j.internal.support;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;

/** The id that {@code org.freedesktop.DBus.Peer.GetMachineId} gives. */
public final class MachineId {
  private MachineId() {}

  public static String read() {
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
