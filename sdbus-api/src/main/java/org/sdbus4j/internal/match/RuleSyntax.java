package org.sdbus4j.internal.match;

import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.WireText;

/** The text of match rules, and which keys and values they may hold. */
public final class RuleSyntax {
  static final List<String> TYPES = List.of("method_call", "method_return", "error", "signal");

  private RuleSyntax() {}

  public static SortedMap<String, String> parse(String rule) {
    SortedMap<String, String> keys = new TreeMap<>();
    int at = 0;
    while (!rule.substring(at).isBlank()) {
      int equals = rule.indexOf('=', at);
      if (equals < 0) {
        throw invalid("expected key='value' at position " + at + " of " + rule);
      }
      String key = rule.substring(at, equals).strip();
      StringBuilder value = new StringBuilder();
      at = readValue(rule, equals + 1, value);
      if (keys.put(key, value.toString()) != null) {
        throw invalid("the key " + key + " is given twice");
      }
    }
    keys.remove("eavesdrop", "false");
    return keys;
  }

  public static String print(Map<String, String> keys) {
    StringBuilder text = new StringBuilder();
    for (Map.Entry<String, String> entry : keys.entrySet()) {
      text.append(text.isEmpty() ? "" : ",").append(entry.getKey()).append("='");
      text.append(entry.getValue().replace("'", "'\\''")).append('\'');
    }
    return text.toString();
  }

  public static void check(Map<String, String> keys) {
    long arguments = 0;
    for (Map.Entry<String, String> entry : keys.entrySet()) {
      int index = argumentIndex(entry.getKey());
      if (index >= 0 && (arguments & 1L << index) != 0) {
        throw invalid("argument " + index + " is matched more than once");
      }
      arguments |= index >= 0 ? 1L << index : 0;
      try {
        checkValue(entry.getKey(), entry.getValue(), index);
      } catch (BusException e) {
        throw e.errorName().equals(ErrorNames.MATCH_RULE_INVALID)
            ? e
            : invalid(String.valueOf(e.getMessage()));
      }
    }
    if (keys.containsKey("path") && keys.containsKey("path_namespace")) {
      throw invalid("path and path_namespace exclude each other");
    }
  }

  /** The N of argN, argNpath or arg0namespace, or -1 for any other key. */
  static int argumentIndex(String key) {
    if (key.equals("arg0namespace")) {
      return 0;
    }
    int end = key.endsWith("path") ? key.length() - 4 : key.length();
    if (!key.startsWith("arg") || end < 4 || end > 5 || (end == 5 && key.charAt(3) == '0')) {
      return -1;
    }
    int index = 0;
    for (int i = 3; i < end; i++) {
      char digit = key.charAt(i);
      index = digit >= '0' && digit <= '9' ? index * 10 + digit - '0' : 64;
    }
    return index < 64 ? index : -1;
  }

  private static void checkValue(String key, String value, int index) {
    switch (key) {
      case "sender", "destination" -> Names.requireBusName(value);
      case "interface" -> Names.requireInterface(value);
      case "member" -> Names.requireMember(value);
      case "path", "path_namespace" -> Names.requirePath(value);
      case "arg0namespace" -> Names.requireNamespace(value);
      case "type" -> {
        if (!TYPES.contains(value)) {
          throw invalid("type is '" + value + "', but must be one of " + TYPES);
        }
      }
      case "eavesdrop" -> {
        if (!value.equals("true")) {
          throw invalid("eavesdrop is '" + value + "', but must be true or false");
        }
      }
      default -> {
        if (index < 0) {
          throw invalid(
              "unknown key '"
                  + key
                  + "'. The keys are type, sender, interface, member, path, path_namespace,"
                  + " destination, arg0 to arg63, arg0path to arg63path, arg0namespace and"
                  + " eavesdrop");
        }
        if (!WireText.sanitize(value).equals(value)) {
          throw invalid("the value of " + key + " holds a NUL or a lone surrogate");
        }
      }
    }
  }

  /** Reads up to a comma outside quotes, and returns the position behind it. */
  private static int readValue(String rule, int from, StringBuilder value) {
    boolean quoted = false;
    int at = from;
    while (at < rule.length()) {
      char c = rule.charAt(at++);
      if (c == '\'') {
        quoted = !quoted;
      } else if (c == ',' && !quoted) {
        break;
      } else if (c == '\\' && !quoted && rule.startsWith("'", at)) {
        value.append(rule.charAt(at++));
      } else {
        value.append(c);
      }
    }
    if (quoted) {
      throw invalid("the value at position " + from + " of " + rule + " lacks its closing quote");
    }
    return at;
  }

  private static BusException invalid(String cause) {
    return new BusException(ErrorNames.MATCH_RULE_INVALID, "Invalid match rule: " + cause);
  }
}
