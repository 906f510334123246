package org.sdbus4j.daemon;

import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalLong;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.Metadata;
import org.sdbus4j.gvariant.UnixFd;

/**
 * The systemd unit, slice and session of a caller, taken from its control group. For access
 * control, use only {@link #verified}. Compare {@code sd_bus_creds_get_unit} and related functions.
 */
public final class CallerUnit {
  private static final ProcessCgroups SYSTEM = new ProcessCgroups(Path.of("/"));

  private final UnitPath path;
  private final boolean verified;

  private CallerUnit(UnitPath path, boolean verified) {
    this.path = path;
    this.verified = verified;
  }

  /**
   * The caller's unit, if the kernel confirms it. Either kdbus reported the control group, or the
   * caller's pidfd shows that {@code /proc} was read for the right process, which is still running.
   * On a bus other than kdbus, this is a blocking call.
   *
   * @return empty if the kernel cannot confirm it, if the caller has exited, or if the caller is
   *     outside this process's cgroup namespace. A guard must then refuse.
   * @throws BusException if the request for the pidfd fails
   */
  public static Optional<CallerUnit> verified(Credentials caller) {
    return verified(caller, SYSTEM);
  }

  static Optional<CallerUnit> verified(Credentials caller, ProcessCgroups cgroups) {
    return caller
        .get(Metadata.CGROUP)
        .or(() -> cgroupByPidfd(caller, cgroups))
        .flatMap(cgroups::unitPath)
        .map(path -> new CallerUnit(path, true));
  }

  /**
   * The unit of the process that now has the caller's process id. Use it for logs, never for access
   * control, because the id may have been reused. This never calls the bus.
   *
   * @return empty if that process is unknown, gone, hidden, or outside this process's cgroup
   *     namespace
   */
  public static Optional<CallerUnit> unverified(Credentials caller) {
    return unverified(caller, SYSTEM);
  }

  static Optional<CallerUnit> unverified(Credentials caller, ProcessCgroups cgroups) {
    OptionalLong pid = caller.pid();
    return pid.isEmpty()
        ? Optional.empty()
        : cgroups
            .of(pid.getAsLong())
            .flatMap(cgroups::unitPath)
            .map(path -> new CallerUnit(path, false));
  }

  private static Optional<String> cgroupByPidfd(Credentials caller, ProcessCgroups cgroups) {
    try (UnixFd pidfd = caller.openPidfd().orElse(null)) {
      return pidfd == null ? Optional.empty() : cgroups.of(pidfd);
    } catch (BusException e) {
      if (e.errno() == Errno.ENXIO) {
        return Optional.empty();
      }
      throw e;
    }
  }

  /** Whether this came from {@link #verified}. */
  public boolean isVerified() {
    return verified;
  }

  /** The system's unit, such as {@code cron.service} or {@code user@1000.service}. */
  public Optional<String> unit() {
    return path.unit();
  }

  /** The system's innermost slice, such as {@code system.slice}; the root is {@code -.slice}. */
  public String slice() {
    return path.slice();
  }

  /** The id of the login session. A program that the user's service manager started has none. */
  public Optional<String> session() {
    return path.session();
  }

  /**
   * The user in whose session or service manager the caller runs. After {@code sudo}, this is still
   * the original user.
   */
  public OptionalLong ownerUid() {
    return path.ownerUid();
  }

  /** The unit of the user's service manager. That user can choose any name, even if verified. */
  public Optional<String> userUnit() {
    return path.userPart().flatMap(UnitPath::unit);
  }

  /** The slice of the user's service manager. That user can choose any name, even if verified. */
  public Optional<String> userSlice() {
    return path.userPart().map(UnitPath::slice);
  }

  /** The unit, or else the slice, for a log: {@code cron.service (unverified)}. */
  @Override
  public String toString() {
    return unit().orElse(slice())
        + userUnit().map(name -> "/" + name).orElse("")
        + (verified ? "" : " (unverified)");
  }
}
