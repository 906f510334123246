package org.sdbus4j;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.sdbus4j.internal.address.WellKnownBus;

/**
 * The current data in {@code /proc} for a process id. Use it for logs, never for access control:
 * the peer may have executed another program since it sent its message, or its id may have been
 * reused. That is why this data is not part of {@link Credentials}. Compare {@code
 * SD_BUS_CREDS_AUGMENT}.
 */
public final class UnverifiedProcess {
  private final Path folder;

  private UnverifiedProcess(long pid) {
    folder = Path.of("/proc", Long.toString(pid));
  }

  /** The process that now has the peer's process id, if that id is known. */
  public static Optional<UnverifiedProcess> of(Credentials peer) {
    return peer.pid().isPresent()
        ? Optional.of(new UnverifiedProcess(peer.pid().getAsLong()))
        : Optional.empty();
  }

  /**
   * The name of the process. Like the other values, it is empty if the process has exited or is
   * hidden.
   */
  public Optional<String> name() {
    return read("comm").map(String::stripTrailing);
  }

  /** The path of the executable. */
  public Optional<String> executable() {
    try {
      return Optional.of(Files.readSymbolicLink(folder.resolve("exe")).toString());
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  /** The command line. */
  public Optional<List<String>> commandLine() {
    return read("cmdline")
        .filter(text -> !text.isEmpty())
        .map(text -> text.endsWith("\0") ? text.substring(0, text.length() - 1) : text)
        .map(text -> List.of(text.split("\0", -1)));
  }

  /** The control group, which under systemd names the unit. */
  public Optional<String> cgroup() {
    // Not lines(): a user may put a carriage return in the name of a group.
    return read("cgroup").map(text -> WellKnownBus.systemdCgroup(List.of(text.split("\n", -1))));
  }

  private Optional<String> read(String file) {
    try {
      return Optional.of(new String(Files.readAllBytes(folder.resolve(file)), UTF_8));
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}
