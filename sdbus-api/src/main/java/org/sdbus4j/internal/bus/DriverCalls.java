package org.sdbus4j.internal.bus;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.NameFlag;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.ValueArguments;

/** Blocking calls to the bus itself, with their result codes turned into sd-bus's errors. */
public final class DriverCalls {
  private static final int ALLOW_REPLACEMENT = 1;
  private static final int REPLACE_EXISTING = 2;
  private static final int DO_NOT_QUEUE = 4;

  private final Connection connection;

  public DriverCalls(Connection connection) {
    this.connection = connection;
  }

  public String uniqueName() {
    String name = connection.transport().uniqueName();
    if (name == null) {
      throw new BusException(
          Errno.EOPNOTSUPP, "A direct connection has no bus behind it, and so no names");
    }
    return name;
  }

  public boolean requestName(String name, NameFlag... flags) {
    int bits = DO_NOT_QUEUE;
    for (NameFlag flag : flags) {
      bits =
          switch (flag) {
            case ALLOW_REPLACEMENT -> bits | ALLOW_REPLACEMENT;
            case REPLACE_EXISTING -> bits | REPLACE_EXISTING;
            case QUEUE -> bits & ~DO_NOT_QUEUE;
          };
    }
    int result = (int) call("RequestName", "su", requireOwnable(name), bits).readUnsignedInt();
    return switch (result) {
      case 1 -> true;
      case 2 -> false;
      case 3 ->
          throw new BusException(
              Errno.EEXIST,
              name + " has another owner. Stop that one, or wait in line with NameFlag.QUEUE");
      case 4 -> throw new BusException(Errno.EALREADY, "This connection owns " + name + " already");
      default -> throw new BusException(Errno.EIO, "RequestName gave the unknown code " + result);
    };
  }

  public void releaseName(String name) {
    int result = (int) call("ReleaseName", "s", requireOwnable(name)).readUnsignedInt();
    switch (result) {
      case 1 -> {}
      case 2 -> throw new BusException(Errno.ESRCH, "Nobody owns " + name);
      case 3 -> throw new BusException(Errno.EADDRINUSE, name + " belongs to another connection");
      default -> throw new BusException(Errno.EIO, "ReleaseName gave the unknown code " + result);
    }
  }

  public Optional<String> nameOwner(String name) {
    try {
      return Optional.of(call("GetNameOwner", "s", Names.requireBusName(name)).readString());
    } catch (BusException e) {
      return absent(e, Optional.empty());
    }
  }

  public List<String> queuedOwners(String name) {
    try {
      return strings(call("ListQueuedOwners", "s", Names.requireBusName(name)));
    } catch (BusException e) {
      return absent(e, List.of());
    }
  }

  public List<String> names() {
    return strings(call("ListNames", ""));
  }

  public List<String> activatableNames() {
    return strings(call("ListActivatableNames", ""));
  }

  private ValueReader call(String member, String signature, Object... arguments) {
    uniqueName();
    return connection
        .calls()
        .call(
            Headers.driverCall(member),
            ValueArguments.of(signature, arguments),
            connection.settings().callTimeout())
        .reader();
  }

  private static <T> T absent(BusException error, T nothing) {
    if (!error.errorName().equals(ErrorNames.NAME_HAS_NO_OWNER)) {
      throw error;
    }
    return nothing;
  }

  private static String requireOwnable(String name) {
    if (!Names.isTransferable(Names.requireBusName(name))) {
      throw new BusException(
          Errno.EINVAL, name + " is given out by the bus; use a name such as org.example.App");
    }
    return name;
  }

  private static List<String> strings(ValueReader reader) {
    List<String> strings = new ArrayList<>();
    reader.enterArray();
    while (reader.hasNext()) {
      strings.add(reader.readString());
    }
    return List.copyOf(strings);
  }
}
