package org.sdbus4j;

import java.util.Collections;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.match.RuleSyntax;

/**
 * A description of the messages to receive, with any of the keys in the D-Bus specification.
 *
 * <p>Rules are immutable and valid: a malformed key or value fails with EINVAL. Make a rule that
 * holds users' text with the {@code with} methods, which keep any text one value.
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
   * The rule with no keys, which matches every broadcast and all that is sent to this connection.
   */
  public static MatchRule all() {
    return ALL;
  }

  /** Matches signals; a null part matches any. Compare {@code sd_bus_match_signal}. */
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

  /** Also demands the kind of message. */
  public MatchRule withType(MessageType type) {
    return with("type", type.name().toLowerCase(Locale.ROOT));
  }

  /** Also demands the sender. A well-known name stands for whoever owns it at the time. */
  public MatchRule withSender(String name) {
    return with("sender", name);
  }

  /** Also demands the destination. */
  public MatchRule withDestination(String name) {
    return with("destination", name);
  }

  /** Also demands the object path. */
  public MatchRule withPath(String path) {
    return with("path", path);
  }

  /** Also demands that the object path is this one or lies below it. */
  public MatchRule withPathNamespace(String path) {
    return with("path_namespace", path);
  }

  /** Also demands the interface. */
  public MatchRule withInterface(String name) {
    return with("interface", name);
  }

  /** Also demands the name of the method or signal. */
  public MatchRule withMember(String name) {
    return with("member", name);
  }

  /** Also demands that an argument, from 0 to 63, is this string. */
  public MatchRule withArg(int index, String value) {
    return with("arg" + index, value);
  }

  /**
   * Also demands that an argument, a string or an object path, equals this path, or that one of the
   * two ends in a slash and starts the other.
   */
  public MatchRule withArgPath(int index, String path) {
    return with("arg" + index + "path", path);
  }

  /** Also demands that the first argument is this name, or starts with it and a dot. */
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

  /** The rule as the bus takes it, and as {@link #parse} reads it. */
  @Override
  public String toString() {
    return RuleSyntax.print(keys);
  }
}
