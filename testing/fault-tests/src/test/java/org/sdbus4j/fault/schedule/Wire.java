package org.sdbus4j.fault.schedule;

import java.io.IOException;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** Delays a transport's methods, and holds the bus to what {@code Transport} says of its use. */
final class Wire implements TappedTransport.Tap {
  private static final Map<String, String> ROLES =
      Map.of(
          "send", "writer",
          "flush", "writer",
          "endOutput", "writer",
          "receive", "reader",
          "await", "reader",
          "watch", "watcher",
          "muteWatcher", "muter");

  /** These need an open transport but no role. All that are in neither list are getters. */
  private static final Set<String> ROLELESS =
      Set.of("wakeReader", "wakeWatcher", "exchange", "cancelExchanges", "close");

  private final Jitter jitter;
  private final Ledger ledger;
  private final Set<String> taken = ConcurrentHashMap.newKeySet();
  private final AtomicInteger inside = new AtomicInteger();
  private volatile boolean closed;
  private volatile String failing = "";

  Wire(Jitter jitter, Ledger ledger) {
    this.jitter = jitter;
    this.ledger = ledger;
  }

  boolean isClosed() {
    return closed;
  }

  /** Makes that method fail from now on, as on a broken connection. */
  void cut(String method) {
    failing = method;
  }

  @Override
  public void before(String method) throws IOException {
    String role = ROLES.get(method);
    if (role == null && !ROLELESS.contains(method)) {
      return;
    }
    int others = inside.getAndIncrement();
    ledger.check(!closed, method + " follows the transport's close");
    ledger.check(role == null || taken.add(role), "two threads are the " + role);
    if (method.equals("close")) {
      closed = true;
      ledger.check(others == 0, "the transport is closed with a thread inside");
    }
    jitter.pause("before " + method);
    if (method.equals(failing)) {
      throw new IOException("the wire is cut");
    }
  }

  @Override
  public void after(String method) {
    String role = ROLES.get(method);
    if (role == null && !ROLELESS.contains(method)) {
      jitter.stumble(method);
      return;
    }
    jitter.pause("after " + method);
    if (role != null) {
      taken.remove(role);
    }
    inside.decrementAndGet();
  }

  @Override
  public boolean fits() {
    return !jitter.strikes("a full socket");
  }

  @Override
  public void packetTaken() {
    jitter.pause("between packets");
  }
}
