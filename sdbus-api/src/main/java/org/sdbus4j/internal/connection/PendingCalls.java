package org.sdbus4j.internal.connection;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.message.BusMessage;

/**
 * The calls that still wait for a reply, by cookie.
 *
 * <p>Each call ends exactly once: whoever removes it from this table completes it. Blocking callers
 * keep their own time, so only asynchronous calls are ordered by deadline.
 */
final class PendingCalls {
  private static final Comparator<PendingCall> BY_DEADLINE = new ByDeadline();

  private final Map<Long, PendingCall> byCookie = new HashMap<>();
  private final TreeSet<PendingCall> byDeadline = new TreeSet<>(BY_DEADLINE);
  private int futures;
  private long lastUnsent;
  private long alarm;
  private boolean alarmSet;

  /** Enters a call, unless the cookies have wrapped round to one that is still in use. */
  synchronized boolean enter(PendingCall call, long cookie) {
    if (byCookie.putIfAbsent(cookie, call) != null) {
      return false;
    }
    call.setCookie(cookie);
    if (call.hasCallback()) {
      byDeadline.add(call);
      futures += call.hasFuture() ? 1 : 0;
    }
    return true;
  }

  /** Enters a call that is never sent, under a cookie that no message has. */
  synchronized void enterUnsent(PendingCall call) {
    call.setInOwnQueue(false); // So no call that comes back is taken for it.
    enter(call, --lastUnsent);
  }

  synchronized @Nullable PendingCall find(long cookie) {
    return byCookie.get(cookie);
  }

  /**
   * The call of ours that has come back as this message. A sandbox's filter renumbers cookies, so
   * failing a fit, it is the oldest like it that has not come back yet.
   */
  synchronized @Nullable PendingCall findOwn(BusMessage message) {
    PendingCall found = byCookie.get(message.cookie());
    if (found != null && found.couldReturnAs(message)) {
      return found;
    }
    found = null;
    for (PendingCall call : byCookie.values()) {
      if (call.couldReturnAs(message) && (found == null || call.cookie() < found.cookie())) {
        found = call;
      }
    }
    return found;
  }

  synchronized boolean remove(PendingCall call) {
    if (!byCookie.remove(call.cookie(), call)) {
      return false;
    }
    if (call.hasCallback()) {
      byDeadline.remove(call);
      futures -= call.hasFuture() ? 1 : 0;
    }
    return true;
  }

  /** All calls, oldest deadline first. */
  synchronized List<PendingCall> all() {
    List<PendingCall> calls = new ArrayList<>(byCookie.values());
    calls.sort(BY_DEADLINE);
    return calls;
  }

  synchronized boolean hasFutures() {
    return futures > 0;
  }

  /** Whether the application waits for a reply: any, or one that has used up half its time. */
  synchronized boolean isAwaited(boolean any) {
    for (PendingCall call : byCookie.values()) {
      if ((call.hasFuture() || call.isAwaited())
          && (any || Deadline.remaining(call.deadline()) < call.timeout() / 2)) {
        return true;
      }
    }
    return false;
  }

  /** The time to the first deadline of an asynchronous call, which is negative if it has passed. */
  synchronized long untilFirstDeadline() {
    return byDeadline.isEmpty()
        ? Deadline.NEVER
        : Deadline.remaining(byDeadline.first().deadline());
  }

  synchronized @Nullable PendingCall firstOverdue() {
    return byDeadline.isEmpty() || Deadline.remaining(byDeadline.first().deadline()) > 0
        ? null
        : byDeadline.first();
  }

  /**
   * How long the dispatcher may sleep. An alarm that is still ahead stays set after its call has
   * ended, so that a series of calls with one timeout need not wake the dispatcher to set it anew.
   */
  synchronized long setAlarm() {
    if (!byDeadline.isEmpty()) {
      alarm = byDeadline.first().deadline();
      alarmSet = true;
    } else if (!alarmSet || Deadline.remaining(alarm) <= 0) {
      alarmSet = false;
      return Deadline.NEVER;
    }
    return Math.max(0, Deadline.remaining(alarm));
  }

  /**
   * Whether a dispatcher may sleep past this call's deadline. So it may if the alarm is this very
   * call's: with manual dispatch, one thread can have set it while another sleeps.
   */
  synchronized boolean precedesAlarm(PendingCall call) {
    return !alarmSet || call.deadline() - alarm <= 0;
  }

  private static final class ByDeadline implements Comparator<PendingCall> {
    @Override
    public int compare(PendingCall a, PendingCall b) {
      int order = Long.signum(a.deadline() - b.deadline());
      return order != 0 ? order : Long.compare(a.cookie(), b.cookie());
    }
  }
}
