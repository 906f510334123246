package org.sdbus4j.internal.match;

import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.sdbus4j.MatchRule;
import org.sdbus4j.internal.support.Names;

/**
 * Chooses what to ask of the bus for a rule: the rule itself, less any key that would lose messages
 * on a widespread bus. The library matches exactly, so a wider rule costs only traffic.
 */
final class PortableRules {
  private static final String NAMESPACE = "path_namespace";

  /** The rules on the bus that have a path namespace, each under its other keys. */
  private final Map<MatchRule, MatchRule> namespaced = new HashMap<>();

  MatchRule choose(MatchRule wanted) {
    MatchRule rule = withoutLaterArguments(wanted);
    String namespace = rule.keys().get(NAMESPACE);
    if (namespace == null) {
      return rule;
    }
    // dbus-broker 33 takes the root namespace to hold "/" alone. dbus-daemon 1.14 ignores the
    // namespace's value in RemoveMatch, so of two rules that differ only there, either may go.
    MatchRule wider = without(rule, NAMESPACE);
    return namespace.equals("/") || !namespaced.getOrDefault(wider, rule).equals(rule)
        ? wider
        : rule;
  }

  void added(MatchRule rule) {
    if (rule.keys().containsKey(NAMESPACE)) {
      namespaced.put(without(rule, NAMESPACE), rule);
    }
  }

  void removed(MatchRule rule) {
    if (rule.keys().containsKey(NAMESPACE)) {
      namespaced.remove(without(rule, NAMESPACE));
    }
  }

  /**
   * dbus-broker 33 looks at the first argument where it should look at a later one: argN matches
   * only if the first is a string, and argNpath misses an argument that is a parent of its path.
   */
  private static MatchRule withoutLaterArguments(MatchRule wanted) {
    Map<String, String> keys = wanted.keys();
    boolean firstIsString =
        keys.containsKey("arg0")
            || keys.containsKey("arg0namespace")
            || Names.DRIVER.equals(keys.get("sender"));
    MatchRule rule = wanted;
    for (String key : keys.keySet()) {
      if (RuleSyntax.argumentIndex(key) > 0 && (!firstIsString || key.endsWith("path"))) {
        rule = without(rule, key);
      }
    }
    return rule;
  }

  private static MatchRule without(MatchRule rule, String key) {
    Map<String, String> keys = new TreeMap<>(rule.keys());
    keys.remove(key);
    return MatchRule.parse(RuleSyntax.print(keys));
  }
}
