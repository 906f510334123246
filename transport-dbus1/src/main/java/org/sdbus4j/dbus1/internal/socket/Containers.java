package org.sdbus4j.dbus1.internal.socket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.internal.support.MachineNames;
import org.sdbus4j.spi.Address;

/** Finds the system bus of an {@code x-machine-unix:} address, below {@code /proc/PID/root}. */
final class Containers {
  private static final Path SYSTEM_BUS = Path.of("var/run/dbus/system_bus_socket");
  private static final Path MACHINES = Path.of("/run/systemd/machines");
  private static final int MAX_LINKS = 40;

  private Containers() {}

  static UnixAddress systemBus(Address address) {
    AddressKeys.allowOnly(address, "machine", "pid");
    String machine = address.get("machine");
    if ((machine == null) == (address.get("pid") == null)) {
      throw AddressKeys.invalid(address, "it needs either machine= or pid=");
    }
    if (machine != null && !MachineNames.isValid(machine)) {
      throw AddressKeys.invalid(address, "machine= is a host name or .host");
    }
    try {
      int pid =
          machine == null
              ? AddressKeys.number(address, "pid", 1, Integer.MAX_VALUE)
              : leader(machine);
      return new UnixAddress(resolveWithin(root(pid), SYSTEM_BUS).toString(), false);
    } catch (AccessDeniedException e) {
      throw new BusException(
          Errno.EACCES,
          "Only a privileged process may enter a container: cannot read " + e.getFile(),
          e);
    } catch (IOException e) {
      throw new BusException(Errno.EIO, "Cannot look into the container: " + e, e);
    }
  }

  private static Path root(int pid) throws IOException {
    Path root = Path.of("/proc/" + pid + "/root");
    try {
      Files.readAttributes(root, BasicFileAttributes.class);
      return root;
    } catch (NoSuchFileException e) {
      throw new BusException(Errno.ESRCH, "There is no process " + pid, e);
    }
  }

  private static int leader(String machine) throws IOException {
    if (machine.equals(".host")) {
      return 1;
    }
    List<String> facts;
    try {
      facts = Files.readAllLines(MACHINES.resolve(machine), ISO_8859_1);
    } catch (NoSuchFileException e) {
      throw new BusException(
          Errno.EHOSTDOWN, "No machine '" + machine + "' is running; see machinectl list", e);
    }
    for (String fact : facts) {
      if (fact.matches("LEADER=[0-9]{1,9}") && facts.contains("CLASS=container")) {
        return Integer.parseInt(fact.substring("LEADER=".length()));
      }
    }
    throw new BusException(Errno.EIO, "The machine '" + machine + "' is not a container");
  }

  /**
   * Follows links as a process with that root would. The kernel would take the usual link from
   * /var/run to /run out of the container, and so to this machine's own bus.
   */
  private static Path resolveWithin(Path root, Path path) throws IOException {
    Deque<Path> ahead = new ArrayDeque<>();
    path.forEach(ahead::add);
    Path reached = root;
    int links = 0;
    while (!ahead.isEmpty()) {
      Path next = reached.resolve(ahead.remove()).normalize();
      if (next.equals(root) || !next.startsWith(root)) {
        reached = root;
      } else if (!Files.isSymbolicLink(next)) {
        reached = next;
      } else if (++links > MAX_LINKS) {
        throw new BusException(Errno.ELOOP, "The links at " + next + " go round in a circle");
      } else {
        Path target = Files.readSymbolicLink(next);
        for (int i = target.getNameCount() - 1; i >= 0; i--) {
          ahead.push(target.getName(i));
        }
        reached = target.isAbsolute() ? root : reached;
      }
    }
    return reached;
  }
}
