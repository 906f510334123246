package org.sdbus4j.embedded.internal.model;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The open calls that one connection waits on, and those that it must answer. */
final class OpenCalls {
  private final ConnectedPeer connection;

  /** Nothing forbids a caller to use a cookie twice. */
  private final Map<Long, List<OpenCall>> awaited = new HashMap<>();

  final Set<OpenCall> owed = new LinkedHashSet<>();

  /** The calls that count against the limit: those that are open, or still unread. */
  int pending;

  OpenCalls(ConnectedPeer connection) {
    this.connection = connection;
  }

  /** A call that is not yet open, or EMLINK. */
  OpenCall prepare(
      ConnectedPeer callee, MessageInFlight message, long serial, @Nullable Thread waiter) {
    KdbusErrno.EMLINK.when(pending >= connection.bus.domain.limits.pendingCalls());
    return new OpenCall(connection, callee, message.cookie(), message.deadline(), serial, waiter);
  }

  /** The open call that a peer may answer, or EBADSLT. */
  OpenCall find(long cookie, ConnectedPeer callee) {
    for (OpenCall call : awaited.getOrDefault(cookie, List.of())) {
      if (call.isOwedBy(callee)) {
        return call;
      }
    }
    throw new CommandException(KdbusErrno.EBADSLT);
  }

  void add(OpenCall call) {
    List<OpenCall> same = awaited.get(call.cookie);
    if (same == null) {
      same = new ArrayList<>(1);
      awaited.put(call.cookie, same);
    }
    same.add(call);
  }

  void remove(OpenCall call) {
    List<OpenCall> same = awaited.get(call.cookie);
    if (same != null && same.remove(call) && same.isEmpty()) {
      awaited.remove(call.cookie);
    }
  }

  void abandonAwaited() {
    for (List<OpenCall> same : List.copyOf(awaited.values())) {
      for (OpenCall call : List.copyOf(same)) {
        call.abandon(KdbusErrno.ECONNRESET);
      }
    }
  }

  void failOwed() {
    for (OpenCall call : List.copyOf(owed)) {
      call.fail();
    }
  }
}
