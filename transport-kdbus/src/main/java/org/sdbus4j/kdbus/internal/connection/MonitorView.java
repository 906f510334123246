package org.sdbus4j.kdbus.internal.connection;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.MatchRule;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.internal.support.RuleSet;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;

/**
 * Picks what a monitor sees, as dbus-daemon does: a name in a rule stands for the connection that
 * owns it at that time, whichever of its names the message uses.
 *
 * <p>It runs under the lock of its {@link KdbusReceiver}, but for the methods that say otherwise.
 */
final class MonitorView {
  /** Rules, and the bus names in them. */
  private record Selection(RuleSet rules, Set<String> senders, Set<String> destinations) {}

  private final boolean showsDriver;
  private final Consumer<Packet> line;
  private final Map<String, String> owners = new HashMap<>();

  /** Null for all messages. Nothing is selected until BecomeMonitor. */
  private volatile @Nullable Selection selection = new Selection(new RuleSet(), Set.of(), Set.of());

  private volatile @Nullable String predecessor;

  MonitorView(ConnectedDevice handle, Consumer<Packet> line) {
    this.showsDriver = handle.host != null;
    this.line = line;
    for (ConnectedDevice.Listing entry : handle.list(Kdbus.LIST_NAMES)) {
      if (entry.name() != null) {
        owners.put(entry.name(), Ids.name(entry.id()));
      }
    }
  }

  /** Any thread: passes on what matches any of the rules, or everything if there is none. */
  void select(List<MatchRule> rules) {
    Selection wanted = new Selection(new RuleSet(), new HashSet<>(), new HashSet<>());
    for (MatchRule rule : rules) {
      wanted.rules.add(rule);
      if (rule.keys().containsKey("sender")) {
        wanted.senders.add(rule.keys().get("sender"));
      }
      if (rule.keys().containsKey("destination")) {
        wanted.destinations.add(rule.keys().get("destination"));
      }
    }
    selection = rules.isEmpty() ? null : wanted;
  }

  /** Any thread: passes on nothing until that connection has left. */
  void startAfter(String uniqueName) {
    predecessor = uniqueName;
  }

  /** Takes a message, with the names that the kernel says its sender had, or else null. */
  void accept(Packet packet, @Nullable List<String> senderNames) {
    Selection wanted = selection;
    if (predecessor == null && (wanted == null || matches(wanted, packet, senderNames))) {
      line.accept(packet);
    } else {
      packet.body().descriptors().forEach(UnixFd::close);
    }
  }

  /** Takes a notice of the kernel, and adds the messages that a daemon sends along with it. */
  void acceptNotice(Packet notice) {
    if (!notice.header().equals(BusSignals.OWNER_CHANGED)) {
      accept(notice, null);
      return;
    }
    ValueReader change = notice.body().reader();
    String name = change.readString();
    String before = change.readString();
    String after = change.readString();
    if (showsDriver && !before.isEmpty()) {
      accept(BusSignals.nameLost(before, name), null);
    } else if (showsDriver && name.equals(after)) {
      // The connection's own Hello would come too late: others hear of it before that is answered.
      Packet hello = BusSignals.hello(name);
      accept(hello, null);
      accept(BusSignals.reply(name, hello.cookie(), ValueArguments.of("s", name)), null);
    }
    accept(notice, null);
    if (showsDriver && !after.isEmpty()) {
      accept(BusSignals.nameAcquired(after, name), null);
    }
    if (after.isEmpty()) {
      owners.remove(name);
    } else {
      owners.put(name, after);
    }
    if (after.isEmpty() && name.equals(predecessor)) {
      predecessor = null;
    }
  }

  private boolean matches(Selection wanted, Packet packet, @Nullable List<String> senderNames) {
    List<String> from =
        senderNames != null ? senderNames : aliases(packet.header().sender(), wanted.senders);
    for (String alias : aliases(packet.header().destination(), wanted.destinations)) {
      if (wanted.rules.matches(readdressed(packet, alias), from)) {
        return true;
      }
    }
    return wanted.rules.matches(packet, from);
  }

  /** Those of the candidates that lead to the same connection as a name. */
  private List<String> aliases(@Nullable String name, Set<String> candidates) {
    List<String> same = new ArrayList<>(0);
    for (String candidate : candidates) {
      if (name != null && ownerOf(candidate).equals(ownerOf(name))) {
        same.add(candidate);
      }
    }
    return same;
  }

  private String ownerOf(String name) {
    return owners.getOrDefault(name, name);
  }

  private static Packet readdressed(Packet packet, String destination) {
    Header old = packet.header();
    Header header =
        new Header(
            old.type(),
            old.flags(),
            destination,
            old.path(),
            old.interfaceName(),
            old.member(),
            old.errorName(),
            old.sender());
    return new Packet(
        header, packet.cookie(), packet.replyCookie(), packet.body(), packet.size(), null);
  }
}
