package org.sdbus4j.tools.busctl;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.tools.Streams;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Prints the credentials of a name's owner, of a process, or of the bus. */
@Command(
    name = "status",
    description = "Print the credentials of a peer, a process or the bus.",
    footer = "  sdbus4j --user status org.example.App")
public final class Status extends Verb {
  static final String DRIVER = "org.freedesktop.DBus";

  @Parameters(
      arity = "0..1",
      paramLabel = "SERVICE",
      description = "A bus name or a process id (default: the bus itself).")
  @Nullable String subject;

  @Override
  public Integer call() {
    try (Bus bus = connection.connect()) {
      streams().print(attempt("Failed to get credentials", () -> describe(bus)));
    }
    return 0;
  }

  private String describe(Bus bus) {
    if (subject == null) {
      String id = bus.call(DRIVER, "/org/freedesktop/DBus", DRIVER, "GetId").reader().readString();
      return "BusAddress="
          + bus.address()
          + "\nBusID="
          + Streams.printable(id)
          + "\n"
          + factsOf(bus, DRIVER, readsProc(bus));
    }
    if (!subject.matches("[0-9]{1,9}")) {
      return factsOf(bus, subject, readsProc(bus)).toString();
    }
    long pid = Long.parseLong(subject);
    if (ProcessHandle.of(pid).isEmpty()) {
      throw new BusException(Errno.ESRCH, "No such process");
    }
    return new PeerFacts(Credentials.builder().pid(pid).build(), null, true).toString();
  }

  static PeerFacts factsOf(Bus bus, String name, boolean readProc) {
    if (name.equals(DRIVER)) {
      return new PeerFacts(bus.peerCredentials(), null, readProc);
    }
    // Ask by the unique name, or the facts could be those of the next owner.
    String owner =
        bus.nameOwner(name).orElseThrow(() -> new BusException(Errno.ENXIO, "Nobody owns " + name));
    return new PeerFacts(bus.credentials(owner), owner, readProc);
  }
}
