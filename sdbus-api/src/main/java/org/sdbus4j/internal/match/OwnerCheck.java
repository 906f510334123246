package org.sdbus4j.internal.match;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.function.Consumer;
import org.sdbus4j.BusException;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.PendingCall;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Arguments;

/**
 * One round of asking the bus who owns some names. A single ListNames settles the unique names that
 * are there and the well-known ones that are not; the others are looked up, a few at a time.
 *
 * <p>A bus that drops signals drops replies too, so a question is repeated until it is answered.
 * All runs in callbacks.
 */
final class OwnerCheck {
  interface Findings {
    void found(String name, String owner, BusMessage answer);

    void done();
  }

  private static final int AT_ONCE = 16;
  private static final long FIRST_TIMEOUT = 1_000_000_000L;
  private static final long LONGEST_TIMEOUT = 32 * FIRST_TIMEOUT;

  private final Connection connection;
  private final Findings findings;
  private final Queue<String> unsettled = new ArrayDeque<>();
  private int open;

  OwnerCheck(Connection connection, Findings findings) {
    this.connection = connection;
    this.findings = findings;
  }

  void start(Collection<String> names) {
    ask("ListNames", ValueArguments.NONE, FIRST_TIMEOUT, call -> listed(names, call));
  }

  private void listed(Collection<String> names, PendingCall call) {
    BusMessage list = call.reply();
    if (list == null || call.error() != null || !list.signature().equals("as")) {
      unsettled.addAll(names);
      return;
    }
    Set<String> present = new HashSet<>(List.of(list.body().get(0).as(String[].class)));
    for (String name : names) {
      // A sandbox lists only some unique names, so absence proves nothing for those.
      if (Names.isTransferable(name) == present.contains(name)) {
        unsettled.add(name);
      } else {
        findings.found(name, present.contains(name) ? name : "", list);
      }
    }
  }

  private void lookedUp(String name, PendingCall call) {
    BusMessage answer = call.reply();
    String owner;
    try {
      owner = MatchTable.ownerFrom(call);
    } catch (BusException refused) {
      return; // What was known before is the best there is.
    }
    if (answer != null) {
      findings.found(name, owner, answer);
    }
  }

  private void ask(String member, Arguments arguments, long timeout, Consumer<PendingCall> then) {
    Consumer<PendingCall> ended =
        call -> {
          open--;
          if (connection.isEnding()) {
            return;
          }
          if (call.isTimedOut()) {
            ask(member, arguments, Math.min(2 * timeout, LONGEST_TIMEOUT), then);
            return;
          }
          try {
            then.accept(call);
          } finally {
            goOn();
          }
        };
    connection.calls().callNow(Headers.driverCall(member), arguments, timeout, ended);
    open++;
  }

  private void goOn() {
    while (open < AT_ONCE && !unsettled.isEmpty()) {
      String name = unsettled.remove();
      ask(
          "GetNameOwner",
          ValueArguments.of("s", name),
          FIRST_TIMEOUT,
          call -> lookedUp(name, call));
    }
    if (open == 0) {
      findings.done();
    }
  }
}
