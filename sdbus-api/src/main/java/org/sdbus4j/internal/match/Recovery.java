package org.sdbus4j.internal.match;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.OwnerBeliefs;

/**
 * Puts matches right after signals may have been lost: first the owners of their names, and then
 * their listeners ask again. One round runs at a time, and all doubts that come meanwhile share the
 * next. All runs in callbacks.
 */
final class Recovery implements OwnerCheck.Findings {
  private final Connection connection;
  private final MatchTable table;
  private final OwnerBeliefs fetches;
  private final Set<Match> doubted = new LinkedHashSet<>();
  private final List<OwnerBeliefs> believers = new ArrayList<>();
  private List<Match> round = List.of();
  private long newestMatch;

  Recovery(Connection connection, MatchTable table, OwnerBeliefs fetches) {
    this.connection = connection;
    this.table = table;
    this.fetches = fetches;
  }

  void doubt(Collection<Match> matches) {
    doubted.addAll(matches);
    doubted.removeIf(match -> !match.active);
    if (round.isEmpty() && !doubted.isEmpty()) {
      start();
    }
  }

  private void start() {
    List<Match> matches = List.copyOf(doubted);
    doubted.clear();
    newestMatch = table.newestMatch();
    Set<String> names = new LinkedHashSet<>();
    believers.clear();
    believers.add(fetches);
    for (Match match : matches) {
      if (match.watched != null) {
        names.add(match.watched);
      }
      OwnerBeliefs beliefs = match.listener.beliefs();
      if (beliefs != null) {
        believers.add(beliefs);
      }
    }
    believers.forEach(beliefs -> names.addAll(beliefs.namesToCheck()));
    if (names.isEmpty()) {
      finish(matches);
    } else {
      new OwnerCheck(connection, this).start(names);
      round = matches;
    }
  }

  @Override
  public void found(String name, String owner, BusMessage answer) {
    table.setOwner(name, owner, answer, newestMatch);
    for (OwnerBeliefs beliefs : believers) {
      beliefs.checked(name, owner, answer.sequence());
    }
  }

  @Override
  public void done() {
    finish(round);
    doubt(List.of());
  }

  private void finish(List<Match> matches) {
    round = List.of();
    believers.clear();
    for (Match match : matches) {
      table.tell(match, match.listener::mayHaveMissed);
    }
  }
}
