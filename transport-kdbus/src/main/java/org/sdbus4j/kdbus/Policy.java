package org.sdbus4j.kdbus;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.ItemWriter;
import org.sdbus4j.kdbus.internal.abi.Kdbus;

/**
 * Who may do what with which well-known names. It is immutable, and allows only what it lists.
 *
 * <pre>{@code
 * Policy policy = Policy.none()
 *     .allowUser(1000, Policy.Right.OWN, "org.example.App")
 *     .allowWorld(Policy.Right.TALK, "org.example.App");
 * }</pre>
 */
public final class Policy {
  /** What may be done with a name. Each right includes those before it. */
  public enum Right {
    /** To learn that the name exists. Only endpoints hide names. */
    SEE,
    /** To send to the name's owner, and to get its broadcasts. */
    TALK,
    /** To own the name. */
    OWN
  }

  private static final Policy NONE = new Policy(List.of());

  private final List<Grant> grants;

  private record Grant(String name, long kind, long id, Right right) {}

  private Policy(List<Grant> grants) {
    this.grants = grants;
  }

  /** The policy that allows nothing. */
  public static Policy none() {
    return NONE;
  }

  /** Also gives a user a right. */
  public Policy allowUser(long uid, Right right, String name) {
    return with(new Grant(name, Kdbus.POLICY_ACCESS_USER, uid, right));
  }

  /** Also gives the members of a group a right. */
  public Policy allowGroup(long gid, Right right, String name) {
    return with(new Grant(name, Kdbus.POLICY_ACCESS_GROUP, gid, right));
  }

  /** Also gives everybody a right. */
  public Policy allowWorld(Right right, String name) {
    return with(new Grant(name, Kdbus.POLICY_ACCESS_WORLD, 0, right));
  }

  Set<String> names() {
    Set<String> names = new LinkedHashSet<>();
    grants.forEach(grant -> names.add(grant.name));
    return names;
  }

  /** Appends a name with its grants. */
  void write(String name, ItemWriter items) {
    items.addString(ItemType.NAME, name);
    for (Grant grant : grants) {
      if (grant.name.equals(name)) {
        long access =
            switch (grant.right) {
              case SEE -> Kdbus.POLICY_SEE;
              case TALK -> Kdbus.POLICY_TALK;
              case OWN -> Kdbus.POLICY_OWN;
            };
        items.addLongs(ItemType.POLICY_ACCESS, grant.kind, access, grant.id);
      }
    }
  }

  private Policy with(Grant grant) {
    if (!Names.isTransferable(Names.requireBusName(grant.name))) {
      throw new BusException(
          Errno.EINVAL, "A policy is for names such as org.example.App, not " + grant.name);
    }
    if (grant.id < 0 || grant.id >= 0xffffffffL) {
      throw new BusException(Errno.EINVAL, grant.id + " is no user or group id");
    }
    List<Grant> more = new ArrayList<>(grants);
    more.add(grant);
    return new Policy(more);
  }
}
