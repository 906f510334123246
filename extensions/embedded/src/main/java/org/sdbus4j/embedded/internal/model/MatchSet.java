package org.sdbus4j.embedded.internal.model;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One connection's matches, by cookie. The bus's index holds exactly the same ones. */
final class MatchSet {
  private final BroadcastIndex index;
  private final int limit;
  private final Map<Long, List<BroadcastIndex.Filing>> byCookie = new HashMap<>();
  private int count;

  MatchSet(BroadcastIndex index, int limit) {
    this.index = index;
    this.limit = limit;
  }

  void add(long cookie, MatchEntry match, boolean replace) {
    if (replace && byCookie.containsKey(cookie)) {
      remove(cookie);
    }
    KdbusErrno.EMFILE.when(count >= limit);
    count++;
    List<BroadcastIndex.Filing> filings = byCookie.get(cookie);
    if (filings == null) {
      filings = new ArrayList<>(1);
      byCookie.put(cookie, filings);
    }
    filings.add(index.add(match));
  }

  void remove(long cookie) {
    List<BroadcastIndex.Filing> filings = byCookie.remove(cookie);
    if (filings == null) {
      throw new CommandException(KdbusErrno.EBADSLT);
    }
    for (BroadcastIndex.Filing filing : filings) {
      index.remove(filing);
    }
    count -= filings.size();
  }

  void clear() {
    for (long cookie : List.copyOf(byCookie.keySet())) {
      remove(cookie);
    }
  }

  boolean holds(MessageInFlight signal) {
    for (List<BroadcastIndex.Filing> filings : byCookie.values()) {
      for (BroadcastIndex.Filing filing : filings) {
        if (filing.match.holds(signal)) {
          return true;
        }
      }
    }
    return false;
  }
}
