package org.sdbus4j.dbus1.internal.socket;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ConnectOptions;

/** The program and the arguments that a {@code unixexec:} address names. No shell sees them. */
record ExecAddress(List<String> command) implements ConnectTarget {
  static ExecAddress of(Address address) {
    String path = AddressKeys.text(address, "path");
    if (path == null || path.isEmpty()) {
      throw AddressKeys.invalid(address, "it needs path=, the program to run");
    }
    List<String> command = new ArrayList<>(List.of(path));
    Set<String> unused = new LinkedHashSet<>(address.keys());
    unused.removeAll(List.of("path", "guid", "argv0"));
    for (String key = "argv1"; unused.remove(key); key = "argv" + command.size()) {
      command.add(Objects.requireNonNull(AddressKeys.text(address, key)));
    }
    if (!unused.isEmpty()) {
      throw AddressKeys.invalid(
          address,
          "unknown key '"
              + unused.iterator().next()
              + "'; expected path, guid, or argv1, argv2 and so on without a gap");
    }
    String name = address.get("argv0");
    if (name != null && !path.equals(name) && !path.endsWith("/" + name)) {
      throw AddressKeys.invalid(
          address, "Java cannot run a program under another name, so leave out argv0=");
    }
    return new ExecAddress(command);
  }

  @Override
  public ByteStream connect(ConnectOptions options, ConnectDeadline deadline) throws IOException {
    return ChildProcess.connect(command);
  }
}
