package org.sdbus4j.embedded.internal.model;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Limits;

/**
 * The well-known names of a bus. A name's owner is the head of its queue, or else its activator,
 * and every change of owner is announced once.
 */
final class NameRegistry {
  /** A name that somebody claims. */
  static final class Name {
    final String text;
    private final List<Claim> queue = new ArrayList<>(1);
    private @Nullable Claim activator;

    private Name(String text) {
      this.text = text;
    }

    private @Nullable Claim owner() {
      return queue.isEmpty() ? activator : queue.get(0);
    }
  }

  /** One connection's hold on a name, or its place in the queue. */
  static final class Claim {
    final ConnectedPeer holder;
    final Name name;

    /** The flags that last: ALLOW_REPLACEMENT, QUEUE and ACTIVATOR. */
    private long terms;

    private Claim(ConnectedPeer holder, Name name) {
      this.holder = holder;
      this.name = name;
    }

    boolean isPrimary() {
      return name.owner() == this;
    }

    long flagsAsOwner() {
      return terms | Kdbus.NAME_PRIMARY;
    }

    long flags() {
      return isPrimary() ? flagsAsOwner() : terms | Kdbus.NAME_IN_QUEUE;
    }

    Item toItem() {
      return Item.ofText(ItemType.OWNED_NAME, name.text, flags());
    }
  }

  private final Router router;
  private final Map<String, Name> names = new HashMap<>();

  NameRegistry(Router router) {
    this.router = router;
  }

  static boolean isName(String text) {
    boolean dotted = false;
    char previous = '.';
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      boolean anywhere = (c < 128 && Character.isLetter(c)) || c == '_' || c == '-';
      if (!anywhere && (previous == '.' || !(c == '.' || (c >= '0' && c <= '9')))) {
        return false;
      }
      dotted |= c == '.';
      previous = c;
    }
    return dotted && previous != '.' && text.length() <= Limits.NAME_MAX_LEN;
  }

  /** Whether it is a name, in which a star may stand for the last element. */
  static boolean isPattern(String text) {
    return isName(text.endsWith(".*") ? text.substring(0, text.length() - 1).concat("_") : text);
  }

  /** The owner's claim, or ESRCH. */
  Claim owner(String text) {
    Name name = names.get(text);
    Claim owner = name == null ? null : name.owner();
    if (owner == null) {
      throw new CommandException(KdbusErrno.ESRCH);
    }
    return owner;
  }

  /** The owner, or null. */
  @Nullable ConnectedPeer holder(String text) {
    return names.containsKey(text) ? owner(text).holder : null;
  }

  /** Runs a NAME_ACQUIRE, and gives its return flags. */
  long acquire(ConnectedPeer asker, String text, long flags) {
    KdbusErrno.EINVAL.when(!isName(text));
    KdbusErrno.EPERM.when(!asker.mayOwn(text));
    Claim held = asker.claims.get(text);
    Claim claim = held != null ? held : newClaim(asker, text);
    List<Claim> queue = claim.name.queue;
    Claim before = claim.name.owner();
    boolean takes =
        before != claim
            && (queue.isEmpty()
                || ((flags & Kdbus.NAME_REPLACE_EXISTING) != 0
                    && (queue.get(0).terms & Kdbus.NAME_ALLOW_REPLACEMENT) != 0));
    claim.terms = flags & (Kdbus.NAME_ALLOW_REPLACEMENT | Kdbus.NAME_QUEUE);
    if (!takes && before != claim && (flags & Kdbus.NAME_QUEUE) == 0) {
      KdbusErrno.EEXIST.when(held == null);
      forget(claim);
      return claim.terms;
    }
    register(claim);
    if (takes) {
      queue.remove(claim);
      queue.add(0, claim);
      if (queue.size() > 1 && (queue.get(1).terms & Kdbus.NAME_QUEUE) == 0) {
        forget(queue.get(1));
      }
    } else if (held == null) {
      queue.add(claim);
    }
    handOver(claim.name, before);
    return claim.flags() | (takes || held == null ? Kdbus.NAME_ACQUIRED : 0);
  }

  /** Makes an activator the owner of a name for as long as nobody else is. */
  void standIn(ConnectedPeer activator, String text) {
    Claim claim = newClaim(activator, text);
    KdbusErrno.EEXIST.when(claim.name.activator != null);
    Claim before = claim.name.owner();
    claim.terms = Kdbus.NAME_ACTIVATOR;
    claim.name.activator = claim;
    register(claim);
    handOver(claim.name, before);
  }

  void release(ConnectedPeer holder, String text) {
    Claim claim = holder.claims.get(text);
    if (claim == null) {
      throw new CommandException(
          names.containsKey(text) ? KdbusErrno.EADDRINUSE : KdbusErrno.ESRCH);
    }
    Claim before = claim.name.owner();
    forget(claim);
    handOver(claim.name, before);
  }

  void releaseAll(ConnectedPeer holder) {
    for (String text : List.copyOf(holder.claims.keySet())) {
      release(holder, text);
    }
  }

  private Claim newClaim(ConnectedPeer holder, String text) {
    KdbusErrno.E2BIG.when(holder.claims.size() >= holder.bus.domain.limits.names());
    Name name = names.get(text);
    return new Claim(holder, name != null ? name : new Name(text));
  }

  private void register(Claim claim) {
    names.put(claim.name.text, claim.name);
    claim.holder.claims.put(claim.name.text, claim);
    claim.holder.metadata.namesChanged();
  }

  private void forget(Claim claim) {
    Name name = claim.name;
    claim.holder.claims.remove(name.text);
    name.queue.remove(claim);
    if (name.activator == claim) {
      name.activator = null;
    }
    if (name.owner() == null) {
      names.remove(name.text);
    }
  }

  /** Does what a change of owner calls for, if there was one. */
  private void handOver(Name name, @Nullable Claim before) {
    Claim after = name.owner();
    if (after == before) {
      return;
    }
    if (before != null) {
      before.holder.metadata.namesChanged();
    }
    if (after != null) {
      after.holder.metadata.namesChanged();
      if (before != null
          && after.holder.isActive()
          && (before == name.activator || after == name.activator)) {
        before.holder.receiveQueue.forward(name, after.holder);
      }
    }
    router.announce(Notification.ofName(name.text, before, after));
  }
}
