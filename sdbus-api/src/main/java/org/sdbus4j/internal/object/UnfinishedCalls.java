package org.sdbus4j.internal.object;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Settings;
import org.sdbus4j.internal.match.MatchTable;

/**
 * The calls that have been taken and not answered yet, by caller. It limits them, and tells them
 * when their caller is gone. It holds no call itself, only its weight and what to run.
 *
 * <p>An entry ends once: it is removed, or its action runs, as a callback and with no lock held.
 */
final class UnfinishedCalls {
  private final Connection connection;
  private final CallerDepartures departures;
  private final Activity activity;

  /** A caller stays while it is on the bus, so that the bus is asked about it only once. */
  private final Map<String, Account> accounts = new HashMap<>();

  private long allCalls;
  private long allBytes;
  private boolean ended;

  private static final class Account {
    final Set<Entry> entries = new LinkedHashSet<>();
    long bytes;
  }

  /** One unfinished call. */
  static final class Entry {
    private final String caller;
    private final int weight;
    private final Runnable whenGone;

    /** Takes the caller's unique name, which is empty on a direct connection. */
    Entry(String caller, int weight, Runnable whenGone) {
      this.caller = caller;
      this.weight = weight;
      this.whenGone = whenGone;
    }
  }

  UnfinishedCalls(Connection connection, Supplier<MatchTable> matches, Activity activity) {
    this.activity = activity;
    this.connection = connection;
    this.departures = new CallerDepartures(connection, matches, this::callers, this::gone);
  }

  /** Fails with LimitsExceeded unless the caller may start a call that may not finish at once. */
  synchronized void requireRoom(String caller) {
    Account account = accounts.get(caller);
    if (account == null || account.entries.isEmpty()) {
      return;
    }
    Settings limits = connection.settings();
    // Halving the sums, since twice a limit may overflow.
    if (Math.max(account.entries.size(), allCalls / 2) >= limits.unfinishedCalls()
        || Math.max(account.bytes, allBytes / 2) >= limits.unfinishedBytes()) {
      throw new BusException(
          ErrorNames.LIMITS_EXCEEDED,
          "The service has "
              + account.entries.size()
              + " unfinished calls of "
              + account.bytes
              + " bytes from this caller; wait for their replies");
    }
  }

  /** Does nothing for an entry that is there already. No lock may be held. */
  void add(Entry entry) {
    boolean isNew = false;
    boolean late;
    synchronized (this) {
      late = ended;
      if (!late) {
        isNew = !accounts.containsKey(entry.caller);
        Account account = accounts.computeIfAbsent(entry.caller, unused -> new Account());
        if (account.entries.add(entry)) {
          count(account, 1, entry.weight);
        }
      }
    }
    if (late) {
      connection.execute(entry.whenGone);
    } else if (isNew && !entry.caller.isEmpty()) {
      departures.watch(entry.caller);
    }
  }

  synchronized void remove(Entry entry) {
    Account account = accounts.get(entry.caller);
    if (account != null && account.entries.remove(entry)) {
      count(account, -1, -entry.weight);
    }
  }

  /** A callback: the connection has ended, so all callers are gone. */
  void end() {
    synchronized (this) {
      ended = true;
    }
    callers().forEach(this::gone);
  }

  private synchronized List<String> callers() {
    return List.copyOf(accounts.keySet());
  }

  private void gone(String caller) {
    Account account;
    synchronized (this) {
      account = accounts.remove(caller);
      if (account == null) {
        return;
      }
      count(account, -account.entries.size(), -account.bytes);
    }
    account.entries.forEach(entry -> entry.whenGone.run());
  }

  private void count(Account account, int calls, long bytes) {
    account.bytes += bytes;
    if (allCalls == 0 && calls > 0) {
      activity.begin();
    } else if (allCalls > 0 && allCalls + calls == 0) {
      activity.end();
    }
    allCalls += calls;
    allBytes += bytes;
  }
}
