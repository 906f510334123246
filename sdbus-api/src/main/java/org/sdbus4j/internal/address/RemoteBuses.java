package org.sdbus4j.internal.address;

import static org.sdbus4j.internal.support.MachineNames.LOCAL;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.internal.support.MachineNames;
import org.sdbus4j.internal.support.ThisUser;
import org.sdbus4j.spi.Address;

/**
 * The addresses of the buses of other hosts and of containers.
 *
 * <p>A name that passes holds nothing that a program takes for an option or a shell for syntax.
 * Escaping would not do, since ssh hands its arguments to shells at both ends.
 */
public final class RemoteBuses {
  private static final String BRIDGE = "systemd-stdio-bridge";
  private static final Pattern USER = Pattern.compile("\\w[\\w.-]{0,255}");
  private static final Pattern REMOTE =
      Pattern.compile(
          "(?<user>"
              + USER
              + "@)?"
              + "(?:(?<host>\\w[\\w.-]*)|\\[(?<literal>[\\p{XDigit}:][\\p{XDigit}:.]*(?:%[\\w.-]+)?)])"
              + "(?::(?<port>\\d{1,5}))?(?:(?<separator>[:/])(?<machine>.*))?");

  private RemoteBuses() {}

  /** The system bus at {@code [user@]host[:port][/machine]}, through ssh. */
  public static String systemRemote(String target) {
    String ssh = System.getenv("SYSTEMD_SSH");
    return systemRemote(target, ssh == null || ssh.isEmpty() ? "ssh" : ssh);
  }

  static String systemRemote(String target, String ssh) {
    Matcher parts = REMOTE.matcher(target);
    if (!parts.matches()) {
      throw invalid(
          target, "expected [user@]host[:port][/machine], with an IPv6 address in brackets");
    }
    List<String> words = new ArrayList<>(List.of("-xT"));
    String port = parts.group("port");
    if (port != null) {
      if (Integer.parseInt(port) < 1 || Integer.parseInt(port) > 0xffff) {
        throw invalid(target, "a port is a number from 1 to 65535");
      }
      words.addAll(List.of("-p", port));
    }
    String host = Objects.requireNonNullElse(parts.group("host"), parts.group("literal"));
    words.addAll(List.of("--", Objects.requireNonNullElse(parts.group("user"), "") + host, BRIDGE));
    String machine = parts.group("machine");
    if (machine != null) {
      // host:machine is an older spelling, which has no room for a port.
      if (!MachineNames.isValid(machine)
          || machine.equals(LOCAL)
          || machine.matches("\\d+")
          || (port != null && ":".equals(parts.group("separator")))) {
        throw invalid(target, "'" + machine + "' is neither a port nor a machine's name");
      }
      words.add("--machine=" + machine);
    }
    return command(ssh, words);
  }

  /** The system or user bus at {@code [user@]machine}. */
  public static String machine(WellKnownBus bus, String target) {
    return machine(bus, target, ThisUser.name(), ThisUser.uid());
  }

  static String machine(WellKnownBus bus, String target, String ownName, long ownUid) {
    int at = target.indexOf('@');
    String user = at < 0 ? "root" : target.substring(0, at);
    String machine = at > 0 && at == target.length() - 1 ? LOCAL : target.substring(at + 1);
    if (!MachineNames.isValid(machine) || !(user.isEmpty() || USER.matcher(user).matches())) {
      throw invalid(
          target,
          "expected machine, user@machine, @machine or user@, where the machine is a host name or .host");
    }
    boolean ownUser =
        user.isEmpty()
            || user.equals(Long.toString(ownUid))
            || (user.equals("root") ? ownUid == 0 : user.equals(ownName));
    if (ownUser && machine.equals(LOCAL)) {
      return bus.address();
    }
    if (at < 0 && bus == WellKnownBus.SYSTEM) {
      return "x-machine-unix:machine=" + Address.escape(machine);
    }
    // Only a login session in the machine knows the user's runtime folder.
    String login = "-pUser=" + (user.isEmpty() ? ownName : user);
    List<String> words =
        new ArrayList<>(
            List.of("-M" + machine, "-PGq", "--wait", login, "-pPAMName=login", BRIDGE));
    if (bus == WellKnownBus.USER) {
      words.add("-punix:path=${XDG_RUNTIME_DIR}/bus");
    }
    return command("systemd-run", words);
  }

  private static String command(String program, List<String> arguments) {
    StringBuilder address = new StringBuilder("unixexec:path=").append(Address.escape(program));
    for (int i = 0; i < arguments.size(); i++) {
      address.append(",argv").append(i + 1).append('=').append(Address.escape(arguments.get(i)));
    }
    return address.toString();
  }

  private static BusException invalid(String target, String cause) {
    return new BusException(Errno.EINVAL, "Invalid host or machine '" + target + "': " + cause);
  }
}
