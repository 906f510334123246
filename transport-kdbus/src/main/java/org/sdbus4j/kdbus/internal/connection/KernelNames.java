package org.sdbus4j.kdbus.internal.connection;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.kdbus.internal.abi.Kdbus;

/** The kernel's name registry, with the result codes and errors of a classic bus. */
final class KernelNames {
  // The classic flags and results of RequestName and ReleaseName.
  private static final int ALLOW_REPLACEMENT = 1;
  private static final int REPLACE_EXISTING = 2;
  private static final int DO_NOT_QUEUE = 4;
  private static final int PRIMARY_OWNER = 1;
  private static final int IN_QUEUE = 2;
  private static final int EXISTS = 3;
  private static final int ALREADY_OWNER = 4;
  private static final int RELEASED = 1;
  private static final int NON_EXISTENT = 2;
  private static final int NOT_OWNER = 3;

  private final ConnectedDevice handle;
  private final Credentials creator;
  private final Set<String> requested = ConcurrentHashMap.newKeySet();

  KernelNames(ConnectedDevice handle) {
    this.handle = handle;
    this.creator = handle.creator();
  }

  /** The credentials of whoever made the bus, which stand for the bus's own. */
  Credentials creator() {
    return creator;
  }

  /** Whether a message to that name could come back to this connection. */
  boolean mayBeOwn(String name) {
    return name.equals(handle.uniqueName) || requested.contains(name);
  }

  int request(String name, long flags) {
    requested.add(requireOwnable(name));
    long result =
        handle.acquireName(
            name,
            ((flags & ALLOW_REPLACEMENT) != 0 ? Kdbus.NAME_ALLOW_REPLACEMENT : 0)
                | ((flags & REPLACE_EXISTING) != 0 ? Kdbus.NAME_REPLACE_EXISTING : 0)
                | ((flags & DO_NOT_QUEUE) == 0 ? Kdbus.NAME_QUEUE : 0));
    if (result == -Errno.EALREADY) {
      return ALREADY_OWNER;
    }
    if (result >= 0 && (result & Kdbus.NAME_PRIMARY) != 0) {
      return (result & Kdbus.NAME_ACQUIRED) != 0 ? PRIMARY_OWNER : ALREADY_OWNER;
    }
    if (result >= 0 && (result & Kdbus.NAME_IN_QUEUE) != 0) {
      return IN_QUEUE;
    }
    // No flag means that we have left the queue, or success on a kernel that has no NAME_PRIMARY.
    if (result >= 0 && handle.uniqueName.equals(owner(name))) {
      return PRIMARY_OWNER;
    }
    requested.remove(name);
    if (result == -Errno.EPERM) {
      throw new BusException(Errno.EPERM, "The policy does not allow owning " + name);
    }
    if (result == -Errno.E2BIG) {
      throw new BusException(Errno.ENOBUFS, "A kdbus connection can have at most 256 names");
    }
    if (result != -Errno.EEXIST) {
      Failures.check((int) result, "request " + name);
    }
    return EXISTS;
  }

  int release(String name) {
    int result = handle.releaseName(requireOwnable(name));
    requested.remove(name);
    if (result == -Errno.ESRCH || result == -Errno.EADDRINUSE) {
      return result == -Errno.EADDRINUSE && owner(name) != null ? NOT_OWNER : NON_EXISTENT;
    }
    Failures.check(result, "release " + name);
    return RELEASED;
  }

  void releaseAll() {
    requested.forEach(handle::releaseName);
    requested.clear();
  }

  /** The unique name of the owner, or null. */
  @Nullable String owner(String name) {
    if (name.equals(Names.DRIVER)) {
      return name;
    }
    ConnectedDevice.Owner owner = find(name, 0);
    return owner == null ? null : Ids.name(owner.id());
  }

  String requireOwner(String name) {
    String owner = owner(name);
    if (owner == null) {
      throw Failures.noOwner(name);
    }
    return owner;
  }

  Credentials credentials(String name) {
    if (name.equals(Names.DRIVER)) {
      return creator;
    }
    ConnectedDevice.Owner owner = find(name, Kdbus.ATTACH_ALL);
    if (owner == null) {
      throw Failures.noOwner(name);
    }
    return owner.credentials();
  }

  List<String> names() {
    Set<String> names = new LinkedHashSet<>(List.of(Names.DRIVER));
    for (ConnectedDevice.Listing entry : handle.list(Kdbus.LIST_UNIQUE | Kdbus.LIST_NAMES)) {
      names.add(Ids.name(entry.id()));
      if (entry.name() != null) {
        names.add(entry.name());
      }
    }
    return List.copyOf(names);
  }

  List<String> activatableNames() {
    List<String> names = new ArrayList<>(List.of(Names.DRIVER));
    for (ConnectedDevice.Listing entry : handle.list(Kdbus.LIST_ACTIVATORS)) {
      if (entry.name() != null) {
        names.add(entry.name());
      }
    }
    return names;
  }

  /** The owner, then those who wait. The kernel does not tell their order, so it is by age. */
  List<String> queuedOwners(String name) {
    if (!Names.isTransferable(name)) {
      return List.of(requireOwner(name));
    }
    List<String> owners = new ArrayList<>();
    for (ConnectedDevice.Listing entry : handle.list(Kdbus.LIST_NAMES | Kdbus.LIST_QUEUED)) {
      if (name.equals(entry.name())) {
        boolean waits = (entry.nameFlags() & Kdbus.NAME_IN_QUEUE) != 0;
        owners.add(waits ? owners.size() : 0, Ids.name(entry.id()));
      }
    }
    if (owners.isEmpty()) {
      throw Failures.noOwner(name);
    }
    return owners;
  }

  private ConnectedDevice.@Nullable Owner find(String name, long attachFlags) {
    try {
      Names.requireBusName(name);
    } catch (BusException e) {
      return null; // To a classic bus, this is just another name that nobody owns.
    }
    return handle.owner(name, attachFlags);
  }

  private static String requireOwnable(String name) {
    if (!Names.isTransferable(Names.requireBusName(name))) {
      throw new BusException(Errno.EINVAL, "Only the bus gives out the name " + name);
    }
    return name;
  }
}
