package org.sdbus4j.internal.object;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The effective user of this process, found without native code. */
public final class OwnUser {
  private static final long UID = read();

  private OwnUser() {}

  /** The user id, or -1, which no peer has, if {@code /proc} is hidden. */
  public static long uid() {
    return UID;
  }

  private static long read() {
    try {
      for (String line : Files.readAllLines(Path.of("/proc/self/status"), ISO_8859_1)) {
        if (line.startsWith("Uid:")) {
          return Long.parseLong(line.split("\t", -1)[2]);
        }
      }
      return -1;
    } catch (IOException e) {
      return -1;
    }
  }
}
