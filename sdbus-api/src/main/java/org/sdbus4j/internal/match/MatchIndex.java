package org.sdbus4j.internal.match;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.MatchRule;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.SkippedBody;

/**
 * Finds the rules that match a message without looking at those that do not.
 *
 * <p>A rule is a path through a tree, one key and value per step. A message walks down by looking
 * its own values up, so its cost depends on which keys are in use, not on how many rules there are.
 * Not thread-safe.
 */
public final class MatchIndex<T> {
  private final Node<T> root = new Node<>();

  public void add(MatchRule rule, T item) {
    Node<T> node = root;
    for (Map.Entry<String, String> step : steps(rule)) {
      Branch<T> branch = node.branch(step.getKey());
      branch.longest = Math.max(branch.longest, step.getValue().length());
      node = branch.children.computeIfAbsent(step.getValue(), value -> new Node<>());
    }
    node.items.add(item);
  }

  public void remove(MatchRule rule, T item) {
    root.remove(steps(rule).iterator(), item);
  }

  /** Adds the items of all matching rules to the list, each once. */
  public void collect(MatchSubject subject, List<T> found) {
    root.collect(subject, found);
  }

  private static List<Map.Entry<String, String>> steps(MatchRule rule) {
    List<Map.Entry<String, String>> steps = new ArrayList<>(rule.keys().entrySet());
    steps.removeIf(step -> step.getKey().equals("eavesdrop"));
    // Arguments go last, so that a body is read only for a message whose header matches.
    steps.sort((a, b) -> Boolean.compare(isArgument(a), isArgument(b)));
    return steps;
  }

  private static boolean isArgument(Map.Entry<String, String> step) {
    return step.getKey().startsWith("arg");
  }

  private static final class Node<T> {
    final Set<T> items = new LinkedHashSet<>(2);
    final List<Branch<T>> branches = new ArrayList<>(0);

    Branch<T> branch(String key) {
      for (Branch<T> branch : branches) {
        if (branch.key.equals(key)) {
          return branch;
        }
      }
      Branch<T> branch = new Branch<>(key);
      branches.add(branch);
      return branch;
    }

    /** Says whether this node is now empty. */
    boolean remove(Iterator<Map.Entry<String, String>> steps, T item) {
      if (steps.hasNext()) {
        Map.Entry<String, String> step = steps.next();
        Branch<T> branch = branch(step.getKey());
        branch.children.computeIfPresent(
            step.getValue(), (value, child) -> child.remove(steps, item) ? null : child);
        if (branch.children.isEmpty()) {
          branches.remove(branch);
        }
      } else {
        items.remove(item);
      }
      return items.isEmpty() && branches.isEmpty();
    }

    void collect(MatchSubject subject, List<T> found) {
      if (!items.isEmpty()) {
        for (T item : items) {
          found.add(item);
        }
      }
      for (int i = 0; i < branches.size(); i++) {
        branches.get(i).collect(subject, found);
      }
    }
  }

  /** The rules that go on with one key, by their value for it. */
  private static final class Branch<T> {
    final String key;
    final int argument;
    final Map<String, Node<T>> children;

    /** No longer prefix can match, which bounds the work that a sender's long string can cause. */
    int longest;

    Branch(String key) {
      this.key = key;
      this.argument = RuleSyntax.argumentIndex(key);
      this.children = argument >= 0 && key.endsWith("path") ? new TreeMap<>() : new HashMap<>(2);
    }

    void collect(MatchSubject subject, List<T> found) {
      BusMessage message = subject.message;
      if ((message.packet().body() instanceof SkippedBody skipped && skipped.hides(key))
          || (subject.hasEveryName() && key.equals("sender"))) {
        children.values().forEach(child -> child.collect(subject, found));
        return;
      }
      switch (key) {
        case "type" -> follow(RuleSyntax.TYPES.get(typeIndex(message)), subject, found);
        case "interface" -> follow(message.interfaceName(), subject, found);
        case "member" -> follow(message.member(), subject, found);
        case "path" -> follow(message.path(), subject, found);
        case "path_namespace" -> followNamespaces(message.path(), '/', subject, found);
        case "arg0namespace" -> followNamespaces(subject.argument(0, false), '.', subject, found);
        case "sender" -> {
          follow(message.sender(), subject, found);
          for (String alias : subject.senderAliases()) {
            follow(alias, subject, found);
          }
        }
        case "destination" -> {
          follow(message.destination(), subject, found);
          follow(subject.destinationAlias(), subject, found);
        }
        default -> {
          if (children instanceof NavigableMap<String, Node<T>> sorted) {
            followPaths(sorted, subject.argument(argument, true), subject, found);
          } else {
            follow(subject.argument(argument, false), subject, found);
          }
        }
      }
    }

    @SuppressWarnings("EnumOrdinal") // MessageType is declared in wire order.
    private static int typeIndex(BusMessage message) {
      return message.type().ordinal();
    }

    private void follow(@Nullable String value, MatchSubject subject, List<T> found) {
      Node<T> child = value == null ? null : children.get(value);
      if (child != null) {
        child.collect(subject, found);
      }
    }

    private void followNamespaces(
        @Nullable String value, char separator, MatchSubject subject, List<T> found) {
      if (value == null) {
        return;
      }
      follow(value, subject, found);
      int limit = Math.min(value.length(), longest + 1);
      for (int at = 0; at < limit && value.length() > 1; at++) {
        if (value.charAt(at) == separator) {
          follow(value.substring(0, Math.max(at, 1)), subject, found);
        }
      }
    }

    private void followPaths(
        NavigableMap<String, Node<T>> sorted,
        @Nullable String value,
        MatchSubject subject,
        List<T> found) {
      if (value == null) {
        return;
      }
      int limit = Math.min(value.length() - 1, longest);
      for (int at = 0; at < limit; at++) {
        if (value.charAt(at) == '/') {
          follow(value.substring(0, at + 1), subject, found);
        }
      }
      if (!value.endsWith("/")) {
        follow(value, subject, found);
        return;
      }
      for (Map.Entry<String, Node<T>> below : sorted.tailMap(value, true).entrySet()) {
        if (!below.getKey().startsWith(value)) {
          break;
        }
        below.getValue().collect(subject, found);
      }
    }
  }
}
