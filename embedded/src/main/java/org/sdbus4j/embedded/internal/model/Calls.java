package org.sdbus4j.embedded.internal.model;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The open calls that one connection waits on, and those that it must answer. */
final class Calls {
  private final Connection connection;

  /** Nothing forbids a caller to use a cookie twice. */
  private final Map<Long, List<Call>> awaited = new HashMap<>();

  final Set<Call> owed = new LinkedHashSet<>();

  /** The calls that count against the limit: those that are open, or still unread. */
  int pending;

  Calls(Connection connection) {
    this.connection = connection;
  }

  /** A call that is not yet open, or EMLINK. */
  Call prepare(Connection callee, Envelope message, long serial, @Nullable Thread waiter) {
    Failure.EMLINK.when(pending >= connection.bus.domain.limits.pendingCalls());
    return new Call(connection, callee, message.cookie(), message.deadline(), serial, waiter);
  }

  /** The open call that a peer may answer, or EBADSLT. */
  Call find(long cookie, Connection callee) {
    for (Call call : awaited.getOrDefault(cookie, List.of())) {
      if (call.isOwedBy(callee)) {
        return call;
      }
    }
    throw new Refusal(Failure.EBADSLT);
  }

  void add(Call call) {
    List<Call> same = awaited.get(call.cookie);
    if (same == null) {
      same = new ArrayList<>(1);
      awaited.put(call.cookie, same);
    }
    same.add(call);
  }

  void remove(Call call) {
    List<Call> same = awaited.get(call.cookie);
    if (same != null && same.remove(call) && same.isEmpty()) {
      awaited.remove(call.cookie);
    }
  }

  void abandonAwaited() {
    for (List<Call> same : List.copyOf(awaited.values())) {
      for (Call call : List.copyOf(same)) {
        call.abandon(Failure.ECONNRESET);
      }
    }
  }

  void failOwed() {
    for (Call call : List.copyOf(owed)) {
      call.fail();
    }
  }
}
