package org.sdbus4j.internal.support;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;

/** The user that this process runs as, found without native code. */
public final class ThisUser {
  private ThisUser() {}

  /** The effective user id. */
  public static long uid() {
    try {
      // Not the owner of /proc/self, which is root for a process that must not dump core.
      for (String line : Files.readAllLines(Path.of("/proc/self/status"), ISO_8859_1)) {
        if (line.startsWith("Uid:")) {
          return Long.parseLong(line.split("\t", -1)[2]);
        }
      }
      throw new IOException("/proc/self/status has no Uid line");
    } catch (IOException e) {
      throw new BusException(
          Errno.EIO, "Cannot find this process's user id. Is /proc mounted? " + e, e);
    }
  }

  /** The user's name, or the id of a user who has none. */
  public static String name() {
    String name = System.getProperty("user.name", "?");
    return name.equals("?") ? Long.toString(uid()) : name;
  }
}
