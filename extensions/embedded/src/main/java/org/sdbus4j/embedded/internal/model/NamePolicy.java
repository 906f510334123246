package org.sdbus4j.embedded.internal.model;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct.PolicyAccess;

/**
 * Who may see, talk to or own which names; each right includes those before it. The rules for a
 * name hide those for {@code PARENT.*}, which reach one level down.
 */
final class NamePolicy {
  private record Grant(long type, long access, long id) {
    boolean covers(Identity who) {
      return type == Kdbus.POLICY_ACCESS_WORLD
          || (type == Kdbus.POLICY_ACCESS_USER ? who.user().effective() == id : who.isInGroup(id));
    }
  }

  private record Rules(Object holder, List<Grant> grants) {}

  private final Map<String, Rules> rules = new HashMap<>();

  /** Replaces all of a holder's rules with the NAME and POLICY_ACCESS items, or changes nothing. */
  void replace(Object holder, Request request, int maxNames) {
    Map<String, Rules> added = new HashMap<>();
    Rules current = null;
    ItemReader item = request.items();
    while (item.next()) {
      if (item.type() == ItemType.NAME) {
        String name = item.getString(0);
        KdbusErrno.E2BIG.when(added.size() >= maxNames);
        KdbusErrno.EINVAL.when(!NameRegistry.isPattern(name));
        Rules existing = rules.get(name);
        current = new Rules(holder, new ArrayList<>());
        KdbusErrno.EEXIST.when(
            added.put(name, current) != null
                || (existing != null && !existing.holder.equals(holder)));
      } else if (item.type() == ItemType.POLICY_ACCESS) {
        if (current == null) {
          throw new CommandException(KdbusErrno.EINVAL);
        }
        current.grants.add(grantOf(item));
      }
    }
    removeAll(holder);
    rules.putAll(added);
  }

  void removeAll(Object holder) {
    rules.values().removeIf(entry -> entry.holder.equals(holder));
  }

  boolean grants(Identity who, String name, long access) {
    Rules found = rules.get(name);
    if (found == null) {
      found = rules.get(name.substring(0, name.lastIndexOf('.') + 1).concat("*"));
    }
    for (Grant grant : found == null ? List.<Grant>of() : found.grants) {
      if (grant.access >= access && grant.covers(who)) {
        return true;
      }
    }
    return false;
  }

  /** A right to any name that a peer owns is a right to the peer. */
  boolean grants(Identity who, ConnectedPeer peer, long access) {
    for (NameRegistry.Claim claim : peer.claims.values()) {
      if (claim.isPrimary() && grants(who, claim.name.text, access)) {
        return true;
      }
    }
    return false;
  }

  private static Grant grantOf(ItemReader item) {
    Grant grant =
        new Grant(
            item.getLong(PolicyAccess.TYPE),
            item.getLong(PolicyAccess.ACCESS),
            item.getLong(PolicyAccess.ID));
    KdbusErrno.EINVAL.when(
        grant.type < Kdbus.POLICY_ACCESS_USER || grant.type > Kdbus.POLICY_ACCESS_WORLD);
    KdbusErrno.EINVAL.when(grant.access < Kdbus.POLICY_SEE || grant.access > Kdbus.POLICY_OWN);
    return grant;
  }
}
