package org.sdbus4j.internal.support;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.sdbus4j.MatchRule;
import org.sdbus4j.internal.match.MatchIndex;
import org.sdbus4j.internal.match.MatchSubject;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.spi.Packet;

/**
 * Exact matching, for readers that do none of their own: bridged clients and monitors. Its cost
 * does not grow with the number of rules. Any thread may use it.
 */
public final class RuleSet {
  private final MatchIndex<MatchRule> index = new MatchIndex<>();
  private final List<MatchRule> found = new ArrayList<>();

  /** Adds a rule, unless it is there already. */
  public synchronized void add(MatchRule rule) {
    index.add(rule, rule);
  }

  public synchronized void remove(MatchRule rule) {
    index.remove(rule, rule);
  }

  /** Whether any rule matches a message whose sender has those well-known names. */
  public synchronized boolean matches(Packet packet, Collection<String> senderNames) {
    index.collect(new MatchSubject(new BusMessage(packet, 0, false), senderNames), found);
    boolean any = !found.isEmpty();
    found.clear();
    return any;
  }
}
