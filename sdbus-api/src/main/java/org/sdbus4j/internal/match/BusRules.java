package org.sdbus4j.internal.match;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.MatchRule;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.PendingCall;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Header;

/**
 * The rules that this connection has on the bus: one copy of each, however many matches need it,
 * since a system bus allows only 512. Nothing here blocks. Guarded by the match table's lock, which
 * keeps AddMatch and RemoveMatch in order.
 */
final class BusRules {
  private static final Header ADD = Headers.driverCall("AddMatch");
  private static final Header REMOVE = Headers.outgoing(Headers.driverCall("RemoveMatch"), false);

  private final Connection connection;
  private final Consumer<Entry> onRefusal;
  private final Map<MatchRule, Entry> entries = new HashMap<>();
  private final PortableRules portable = new PortableRules();

  /** One rule on the bus, or on its way there. */
  static final class Entry {
    final MatchRule rule;
    final Set<Match> users = new LinkedHashSet<>(2);
    @Nullable PendingCall request;

    Entry(MatchRule rule) {
      this.rule = rule;
    }

    @Nullable BusException refusal() {
      return request == null ? null : request.error();
    }
  }

  /** The consumer runs as a callback. */
  BusRules(Connection connection, Consumer<Entry> onRefusal) {
    this.connection = connection;
    this.onRefusal = onRefusal;
  }

  Entry acquire(MatchRule wanted, Match user) {
    MatchRule rule = portable.choose(wanted);
    Entry entry = entries.get(rule);
    if (entry != null && entry.refusal() != null) {
      retire(entry);
      entry = null;
    }
    if (entry == null) {
      entry = install(rule);
      entries.put(rule, entry);
      portable.added(rule);
    }
    entry.users.add(user);
    return entry;
  }

  void release(Entry entry, Match user) {
    if (entry.users.remove(user) && entry.users.isEmpty()) {
      retire(entry);
    }
  }

  private Entry install(MatchRule rule) {
    Entry entry = new Entry(rule);
    entry.request =
        connection
            .calls()
            .callNow(
                ADD,
                ValueArguments.of("s", rule.toString()),
                connection.settings().callTimeout(),
                call -> {
                  if (call.error() != null) {
                    onRefusal.accept(entry);
                  }
                });
    return entry;
  }

  /** Removes even a rule that failed: after a timeout, the bus may have added it all the same. */
  private void retire(Entry entry) {
    if (entries.remove(entry.rule, entry)) {
      portable.removed(entry.rule);
      connection.calls().trySendNow(REMOVE, 0, ValueArguments.of("s", entry.rule.toString()));
    }
  }
}
