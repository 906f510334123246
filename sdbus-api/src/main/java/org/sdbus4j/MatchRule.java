package org.sdbus4j;

import java.util.Collections;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.match.RuleSyntax;

/**
 * Selects the messages to receive, with any of the keys in the D-Bus specification.
 *
 * <p>Rules are immutable and always valid: a malformed key or value fails with EINVAL. To put user
 * input in a rule, use the {@code with} methods, which quote it.
 *
 * <p>The library matches each message exactly, but omits from the rule on the bus the keys that a
 * common bus handles wrongly. You get the same messages, but there is more traffic, and a monitor
 * shows the wider rule. These keys are omitted:
 *
 * <ul>
 *   <li>{@code path_namespace} if it is {@code /}, because dbus-broker 33 then matches only the
 *       root object.
 *   <li>{@code path_namespace} if another rule of the connection differs only in that key, because
 *       dbus-daemon 1.14 may remove the wrong one of the two.
 *   <li>{@code arg1} and later, if the rule has no {@code arg0} or {@code arg0namespace} and the
 *       sender is not the bus itself. dbus-broker 33 matches them only if the first argument is a
 *       string.
 *   <li>{@code arg1path} and later, always, because dbus-broker 33 misses an argument that is a
 *       parent of the path.
 * </ul>
 */
public final class MatchRule {
  private static final MatchRule ALL = new MatchRule(new TreeMap<>());

  private final SortedMap<String, String> keys;

  private MatchRule(SortedMap<String, String> keys) {
    RuleSyntax.check(keys);
    this.keys = keys;
  }

  /** Parses a rule such as {@code type='signal',member='Tick'}. */
  public static MatchRule parse(String rule) {
    return new MatchRule(RuleSyntax.parse(rule));
  }

  /**
   * The rule with no keys. It matches every broadcast and every message sent to this connection.
   */
  public static MatchRule all() {
    return ALL;
  }

  /** Matches signals. A null argument matches anything. Compare {@code sd_bus_match_signal}. */
  public static MatchRule signal(
      @Nullable String sender,
      @Nullable String path,
      @Nullable String interfaceName,
      @Nullable String member) {
    MatchRule rule = ALL.withType(MessageType.SIGNAL);
    rule = sender == null ? rule : rule.withSender(sender);
    rule = path == null ? rule : rule.withPath(path);
    rule = interfaceName == null ? rule : rule.withInterface(interfaceName);
    return member == null ? rule : rule.withMember(member);
  }

  /** Also requires this message type. */
  public MatchRule withType(MessageType type) {
    return with("type", type.name().toLowerCase(Locale.ROOT));
  }

  /** Also requires this sender. A well-known name matches its current owner. */
  public MatchRule withSender(String name) {
    return with("sender", name);
  }

  /** Also requires this destination. */
  public MatchRule withDestination(String name) {
    return with("destination", name);
  }

  /** Also requires this object path. */
  public MatchRule withPath(String path) {
    return with("path", path);
  }

  /** Also requires that the object path is this path or is below it. */
  public MatchRule withPathNamespace(String path) {
    return with("path_namespace", path);
  }

  /** Also requires this interface. */
  public MatchRule withInterface(String name) {
    return with("interface", name);
  }

  /** Also requires this method or signal name. */
  public MatchRule withMember(String name) {
    return with("member", name);
  }

  /** Also requires that the argument at an index, from 0 to 63, is this string. */
  public MatchRule withArg(int index, String value) {
    return with("arg" + index, value);
  }

  /**
   * Also requires that a string or object path argument equals this path, or that one of the two
   * ends in a slash and is a prefix of the other.
   */
  public MatchRule withArgPath(int index, String path) {
    return with("arg" + index + "path", path);
  }

  /** Also requires that the first argument is this name, or starts with this name and a dot. */
  public MatchRule withArg0Namespace(String namespace) {
    return with("arg0namespace", namespace);
  }

  /** Also matches messages meant for others, where the bus allows that. */
  public MatchRule withEavesdrop() {
    return with("eavesdrop", "true");
  }

  /** The keys with their unquoted values. */
  public Map<String, String> keys() {
    return Collections.unmodifiableMap(keys);
  }

  private MatchRule with(String key, String value) {
    SortedMap<String, String> changed = new TreeMap<>(keys);
    changed.put(key, value);
    return new MatchRule(changed);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof MatchRule rule && keys.equals(rule.keys);
  }

  @Override
  public int hashCode() {
    return keys.hashCode();
  }

  /** The rule in the syntax that the bus and {@link #parse} accept. */
  @Override
  public String toString() {
    return RuleSyntax.print(keys);
  }
}
