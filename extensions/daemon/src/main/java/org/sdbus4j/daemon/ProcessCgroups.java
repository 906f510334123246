package org.sdbus4j.daemon;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.sdbus4j.gvariant.UnixFd;

/** Reads from {@code /proc} which control group of systemd's hierarchy a process is in. */
final class ProcessCgroups {
  private static final int PF_EXITING = 4;

  private final Path root;

  /** Reads the {@code proc} and {@code sys} of this folder. */
  ProcessCgroups(Path root) {
    this.root = root;
  }

  /** The group of whichever process has this id now. */
  Optional<String> of(long pid) {
    String unified = null;
    String named = null;
    // Only a line feed ends a line: users may put a carriage return in the name of their groups.
    for (String line : read(pid + "/cgroup").split("\n", -1)) {
      String[] fields = line.split(":", 3);
      if (fields.length == 3 && fields[0].equals("0")) {
        unified = fields[2];
      } else if (fields.length == 3 && List.of(fields[1].split(",", -1)).contains("name=systemd")) {
        named = fields[2];
      }
    }
    return Optional.ofNullable(named == null || systemdUsesUnified() ? unified : named);
  }

  /** The group of exactly this process, if it lives. */
  Optional<String> of(UnixFd pidfd) {
    long pid = pidOf(pidfd);
    if (pid <= 0) {
      return Optional.empty();
    }
    // The pidfd is asked last: if it still has the id, no other process had it during the reads.
    return of(pid).filter(group -> !isExiting(pid) && pidOf(pidfd) == pid);
  }

  /** Reads a group from where process 1 manages, which in a container need not be the top. */
  Optional<UnitPath> unitPath(String group) {
    String top = of(1).orElse("/").replaceFirst("/(init\\.scope|system\\.slice|system)?\\z", "");
    String path = group.replaceFirst(" \\(deleted\\)\\z", "") + "/";
    if (path.startsWith("/../") || (top + "/").startsWith("/../")) {
      return Optional.empty(); // This cgroup namespace hides the slices above it.
    }
    return Optional.of(
        UnitPath.of(path.startsWith(top + "/") ? path.substring(top.length()) : path));
  }

  /** A container may have made a hierarchy named systemd that the host's systemd does not use. */
  private boolean systemdUsesUnified() {
    return Files.exists(root.resolve("sys/fs/cgroup/cgroup.controllers"))
        || Files.exists(root.resolve("sys/fs/cgroup/unified/cgroup.controllers"));
  }

  /** The id as this {@code /proc} counts, which the bus may not; 0 or less if there is none. */
  private long pidOf(UnixFd pidfd) {
    for (String line : read("self/fdinfo/" + pidfd.number()).split("\n", -1)) {
      if (line.startsWith("Pid:")) {
        return Long.parseLong(line.substring("Pid:".length()).strip());
      }
    }
    return -1;
  }

  /** With cgroup v1, the kernel shows a process that exits as being in the root group. */
  private boolean isExiting(long pid) {
    String stat = read(pid + "/stat");
    // The flags are the seventh field after the name, which may hold spaces and brackets.
    String[] fields = stat.substring(stat.lastIndexOf(')') + 1).strip().split(" ", -1);
    return fields.length < 7 || (Long.parseLong(fields[6]) & PF_EXITING) != 0;
  }

  private String read(String file) {
    try {
      return new String(Files.readAllBytes(root.resolve("proc").resolve(file)), ISO_8859_1);
    } catch (IOException goneOrHidden) {
      return "";
    }
  }
}
