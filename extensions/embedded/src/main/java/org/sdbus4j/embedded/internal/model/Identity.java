package org.sdbus4j.embedded.internal.model;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Credentials;
import org.sdbus4j.internal.support.ThisUser;
import org.sdbus4j.kdbus.internal.abi.Kdbus;

/**
 * Who opens a file: what access is decided on, and what peers see as metadata.
 *
 * @param groups the supplementary groups
 * @param capabilities null if unknown, which grants none
 * @param securityLabel null if there is none
 */
public record Identity(
    Ids user,
    Ids group,
    List<Long> groups,
    long pid,
    @Nullable Capabilities capabilities,
    @Nullable String securityLabel,
    Details details) {
  private static final int CAP_DAC_OVERRIDE = 1;
  private static final int CAP_IPC_OWNER = 15;

  /** The four user ids of a process, or its four group ids. */
  public record Ids(long real, long effective, long saved, long fileSystem) {
    /** Four equal ids. */
    public static Ids of(long id) {
      return new Ids(id, id, id, id);
    }
  }

  /** The capability sets, as bit masks, and the number of the last capability that exists. */
  public record Capabilities(
      int last, long inheritable, long permitted, long effective, long bounding) {}

  /** The audit session of a process, and the user who logged in to it. */
  public record Login(long session, long uid) {}

  /** What else is known of a process. Zero, null or an empty list stands for unknown. */
  public record Details(
      long parentPid,
      long threadId,
      @Nullable String threadName,
      @Nullable String name,
      @Nullable String executable,
      List<String> arguments,
      @Nullable String cgroup,
      @Nullable Login login) {
    /** Nothing is known. */
    public static final Details NONE = new Details(0, 0, null, null, null, List.of(), null, null);

    public Details {
      arguments = List.copyOf(arguments);
    }
  }

  private static final class Own {
    static final Identity IDENTITY = read();

    private static Identity read() {
      try {
        return new ProcessFiles(Path.of("/proc/self")).identity();
      } catch (IOException noProc) {
        Credentials ids = ThisUser.ids();
        return new Identity(
            Ids.of(ids.uid().orElse(ThisUser.STAND_IN)),
            Ids.of(ids.gid().orElse(ThisUser.STAND_IN)),
            List.of(),
            ProcessHandle.current().pid(),
            null,
            null,
            Details.NONE);
      }
    }
  }

  public Identity {
    groups = List.copyOf(groups);
  }

  /** This process, as it was at the first call. Without {@code /proc} it has only its ids. */
  public static Identity own() {
    return Own.IDENTITY;
  }

  /** A running process, with as much as {@code /proc} shows of it. */
  public static Identity ofProcess(long pid) throws IOException {
    return new ProcessFiles(Path.of("/proc", Long.toString(pid))).identity();
  }

  /** A user without capabilities, of whose process nothing is known. */
  public static Identity ofUser(long uid, long gid) {
    return new Identity(Ids.of(uid), Ids.of(gid), List.of(), 0, null, null, Details.NONE);
  }

  boolean isInGroup(long gid) {
    return group.effective() == gid || groups.contains(gid);
  }

  /** Whether it has the rights of any bus's owner. */
  boolean isPrivileged() {
    return has(CAP_IPC_OWNER);
  }

  /** Whether it may open what another made with those access flags. */
  boolean mayOpen(Identity maker, long access) {
    return (access & Kdbus.MAKE_ACCESS_WORLD) != 0
        || user.fileSystem() == maker.user.effective()
        || ((access & Kdbus.MAKE_ACCESS_GROUP) != 0 && isInGroup(maker.group.effective()))
        || has(CAP_DAC_OVERRIDE);
  }

  private boolean has(int capability) {
    return capabilities != null && (capabilities.effective() & (1L << capability)) != 0;
  }
}
