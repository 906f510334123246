package org.sdbus4j.embedded.internal.model;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.kdbus.internal.device.Device;

/**
 * One mount of kdbusfs: the file {@code control}, and a folder of endpoints for each bus.
 *
 * <p>Any thread may use it. It has at most one thread of its own, which ends when it is closed.
 */
public final class Domain implements AutoCloseable {
  final Lock lock = new ReentrantLock();
  final DomainLimits limits;
  final boolean standsInForDaemon;
  final AddressSpace memory = new AddressSpace();
  final CallTimeouts deadlines = new CallTimeouts(lock);

  private final Map<String, BusNode> buses = new HashMap<>();
  private final Map<Long, Account> accounts = new HashMap<>();
  private long lastId;
  private boolean closed;

  public Domain(DomainLimits limits) {
    this(limits, false);
  }

  private Domain(DomainLimits limits, boolean standsInForDaemon) {
    this.limits = limits;
    this.standsInForDaemon = standsInForDaemon;
  }

  /**
   * A domain whose buses stand in for a daemon. All who may open one may own any name on it and
   * talk to anyone, and each connection has a {@link ConnectionHost}.
   */
  public static Domain likeDaemon(DomainLimits limits) {
    return new Domain(limits, true);
  }

  /** Opens a file as this process. */
  public Device open(String path) {
    return open(path, Identity.own());
  }

  /**
   * Opens {@code control} or {@code BUS/ENDPOINT}; a leading slash is allowed.
   *
   * @throws BusException with ENOENT or EACCES
   */
  public Device open(String path, Identity opener) {
    return open(path, opener, null);
  }

  /** Likewise, on behalf of a client behind a socket. */
  public Device open(String path, Identity opener, @Nullable RemoteClient client) {
    String file = path.startsWith("/") ? path.substring(1) : path;
    lock.lock();
    try {
      KdbusErrno.ENOENT.when(closed);
      return new OpenFile(
          this,
          file.equals("control") ? null : endpoint(file, opener),
          opener,
          new ReaderWakeup(client));
    } catch (CommandException refusal) {
      String cause =
          refusal.failure == KdbusErrno.ENOENT
              ? "it does not exist, or its owner has closed it"
              : "its owner gave no access to user " + opener.user().fileSystem();
      throw new BusException(
          refusal.failure.errno, "Cannot open '" + path + "' of the embedded bus: " + cause);
    } finally {
      lock.unlock();
    }
  }

  /** Shuts down every bus and wakes all who wait. Handles stay safe to use, and to close. */
  @Override
  public void close() {
    lock.lock();
    try {
      closed = true;
      for (BusNode bus : List.copyOf(buses.values())) {
        remove(bus);
      }
    } finally {
      lock.unlock();
    }
    deadlines.stop();
  }

  boolean isClosed() {
    return closed;
  }

  /** Buses and connections are numbered together, and a number is never used again. */
  long nextId() {
    return ++lastId;
  }

  Account account(long uid) {
    Account account = accounts.get(uid);
    if (account == null) {
      account = new Account();
      accounts.put(uid, account);
    }
    return account;
  }

  void add(BusNode bus) {
    Account account = account(bus.creator.user().real());
    KdbusErrno.EEXIST.when(buses.containsKey(bus.name));
    KdbusErrno.EMFILE.when(account.buses >= limits.buses());
    account.buses++;
    buses.put(bus.name, bus);
  }

  /** Shuts the bus down, unless that has been done. */
  void remove(BusNode bus) {
    if (buses.remove(bus.name, bus)) {
      account(bus.creator.user().real()).buses--;
      bus.shutDown();
    }
  }

  private EndpointFile endpoint(String file, Identity opener) {
    int slash = file.indexOf('/');
    BusNode bus = slash < 0 ? null : buses.get(file.substring(0, slash));
    if (bus == null) {
      throw new CommandException(KdbusErrno.ENOENT);
    }
    return bus.open(file.substring(slash + 1), opener);
  }
}
