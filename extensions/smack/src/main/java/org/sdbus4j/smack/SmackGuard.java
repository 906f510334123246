package org.sdbus4j.smack;

import java.lang.System.Logger.Level;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import org.sdbus4j.Credentials;
import org.sdbus4j.Guard;

/**
 * A guard that requires the caller's Smack label to have an access to an object label. Immutable.
 *
 * <p>The requirement for a member wins over that for its interface, which wins over the one given
 * to {@link #of}. So every member is checked. The caller's label is the one that the bus reports. A
 * caller with no label, or with a label of another security module, is refused. Denials are logged
 * as warnings to the {@code System.Logger} named {@code org.sdbus4j.smack}; after 100 in a minute,
 * at debug level.
 */
public final class SmackGuard implements Guard {
  private static final System.Logger LOG = System.getLogger("org.sdbus4j.smack");
  private static final int WARNINGS_A_MINUTE = 100;
  private static final int PATH_SHOWN = 255;

  private final SmackPolicy policy;
  private final Demand fallback;
  private final Map<Scope, Demand> demands;
  private long minuteStart = System.nanoTime();
  private long denials;

  private record Demand(SmackLabel object, SmackAccess access) {
    Demand {
      if (access.isEmpty()) {
        throw new IllegalArgumentException(
            "A guard must demand some access to " + object + "; use except() to open a member");
      }
    }
  }

  /** An empty member stands for the whole interface. */
  private record Scope(String interfaceName, String member) {}

  private SmackGuard(SmackPolicy policy, Demand fallback, Map<Scope, Demand> demands) {
    this.policy = policy;
    this.fallback = fallback;
    this.demands = Map.copyOf(demands);
  }

  /** Requires that access for every call, and for every read and write of a property. */
  public static SmackGuard of(SmackPolicy policy, SmackLabel object, SmackAccess access) {
    return new SmackGuard(policy, new Demand(object, access), Map.of());
  }

  /** Requires this access instead for the members of one D-Bus interface. */
  public SmackGuard forInterface(String interfaceName, SmackLabel object, SmackAccess access) {
    return forMember(interfaceName, "", object, access);
  }

  /**
   * Requires this access instead for one method or property, by its D-Bus name. Create the guard
   * with the strictest requirement and relax it here, so that a misspelled name does not leave a
   * member open.
   */
  public SmackGuard forMember(
      String interfaceName, String member, SmackLabel object, SmackAccess access) {
    Map<Scope, Demand> more = new HashMap<>(demands);
    more.put(new Scope(interfaceName, member), new Demand(object, access));
    return new SmackGuard(policy, fallback, more);
  }

  @Override
  public boolean allows(Request request) {
    Demand demand =
        demands.getOrDefault(
            new Scope(request.interfaceName(), request.member()),
            demands.getOrDefault(new Scope(request.interfaceName(), ""), fallback));
    Credentials caller = request.credentials();
    Optional<SmackLabel> subject = SmackLabel.of(caller);
    if (subject.isEmpty()) {
      String found =
          caller
              .securityLabel()
              .map(text -> "not Smack's: " + SmackLabel.quote(text))
              .orElse("none");
      return deny(request, "(" + found + ")", demand);
    }
    return policy.allows(subject.get(), demand.object, demand.access)
        || deny(request, subject.get().toString(), demand);
  }

  /** Keeps one caller from filling the log. */
  private synchronized Level nextLevel() {
    long now = System.nanoTime();
    if (now - minuteStart >= TimeUnit.MINUTES.toNanos(1)) {
      minuteStart = now;
      denials = 0;
    }
    return ++denials <= WARNINGS_A_MINUTE ? Level.WARNING : Level.DEBUG;
  }

  /** A direct peer has no name on a bus. */
  private static String callerOf(Request request) {
    String sender = request.message().sender();
    OptionalLong pid = request.credentials().pid();
    return sender != null
        ? sender
        : pid.isPresent() ? "process " + pid.getAsLong() : "a direct peer";
  }

  private boolean deny(Request request, String subject, Demand demand) {
    String path = request.path();
    LOG.log(
        nextLevel(),
        () ->
            "Smack denied subject="
                + subject
                + " object="
                + demand.object
                + " access="
                + demand.access
                + " for "
                + request.action()
                + " of "
                + request.interfaceName()
                + "."
                + request.member()
                + " at "
                + (path.length() > PATH_SHOWN ? path.substring(0, PATH_SHOWN) + "..." : path)
                + " by "
                + callerOf(request));
    return false;
  }
}
