package org.sdbus4j.embedded.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.embedded.internal.model.Identity;
import org.sdbus4j.spi.Address;

/**
 * Identities other than this process's: those of classic clients, and those that addresses name.
 * None has any capability.
 */
public final class Identities {
  /** What the kernel gives for an id that it cannot tell. */
  private static final long UNKNOWN = 0xffffffffL;

  private static final int MAX_LABEL_BYTES = 4095;

  private Identities() {}

  /** Whom the credentials describe, with that label. It fails with EINVAL for a bad id or label. */
  public static Identity of(Credentials who, @Nullable String label) {
    if (label != null
        && (label.isEmpty()
            || label.indexOf(0) >= 0
            || label.getBytes(UTF_8).length > MAX_LABEL_BYTES)) {
      throw new BusException(Errno.EINVAL, "A security label has 1 to 4095 bytes, and no NUL");
    }
    List<Long> groups = who.groups().orElse(List.of());
    groups.forEach(Identities::requireId);
    return new Identity(
        Identity.Ids.of(requireId(who.uid().orElse(UNKNOWN))),
        Identity.Ids.of(requireId(who.gid().orElse(UNKNOWN))),
        groups,
        requireId(who.pid().orElse(0)),
        null,
        label,
        Identity.Details.NONE);
  }

  /** The keys to append to an address. The ids that the credentials lack are this process's. */
  public static String addressKeys(Credentials who) {
    Identity own = Identity.own();
    StringJoiner groups = new StringJoiner(".", ",groups=", "");
    who.groups().orElse(List.of()).forEach(group -> groups.add(group.toString()));
    String keys =
        (",uid=" + who.uid().orElse(own.user().effective()))
            + (",gid=" + who.gid().orElse(own.group().effective()))
            + (",pid=" + who.pid().orElse(own.pid()))
            + groups
            + who.securityLabel().map(label -> ",label=" + Address.escape(label)).orElse("");
    // A bad value fails here, not at some later connect.
    var unused = of(Address.parse("embedded:".concat(keys)));
    return keys;
  }

  /** Whom an address names, or else this process. */
  static Identity of(Address address) {
    String uid = address.get("uid");
    if (uid == null) {
      return Identity.own();
    }
    List<Long> groups = new ArrayList<>();
    String list = address.get("groups");
    if (list != null && !list.isEmpty()) {
      for (String group : list.split("\\.", -1)) {
        groups.add(number(group));
      }
    }
    Credentials.Builder who = Credentials.builder().uid(number(uid)).groups(groups);
    who.gid(number(address.get("gid"))).pid(number(address.get("pid")));
    return of(who.build(), address.get("label"));
  }

  private static long number(@Nullable String text) {
    try {
      return Long.parseLong(String.valueOf(text));
    } catch (NumberFormatException e) {
      throw new BusException(
          Errno.EINVAL,
          "An id in the address is missing or no number; take it from EmbeddedBus.address(...)",
          e);
    }
  }

  private static long requireId(long id) {
    if (id < 0 || id > UNKNOWN) {
      throw new BusException(Errno.EINVAL, "An id is from 0 to " + UNKNOWN + ", not " + id);
    }
    return id;
  }
}
