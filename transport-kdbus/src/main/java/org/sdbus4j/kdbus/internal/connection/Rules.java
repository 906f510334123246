package org.sdbus4j.kdbus.internal.connection;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.MatchRule;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;

/**
 * Exact matching, for readers that do none of their own: bridged clients and monitors. A well-known
 * sender is judged by the names that the kernel attached to the message.
 */
final class Rules {
  private Rules() {}

  static boolean anyMatches(List<MatchRule> rules, Packet packet, List<String> senderNames) {
    for (MatchRule rule : rules) {
      String sender = rule.keys().get("sender");
      if (matchesHeader(rule, packet.header())
          && (sender == null
              || sender.equals(packet.header().sender())
              || senderNames.contains(sender))
          && matchesArguments(rule, packet.body())) {
        return true;
      }
    }
    return false;
  }

  /** Whether all keys hold but the sender and the arguments. */
  static boolean matchesHeader(MatchRule rule, Header header) {
    for (Map.Entry<String, String> key : rule.keys().entrySet()) {
      String value = key.getValue();
      boolean holds =
          switch (key.getKey()) {
            case "type" -> value.equals(header.type().name().toLowerCase(Locale.ROOT));
            case "destination" -> value.equals(header.destination());
            case "interface" -> value.equals(header.interfaceName());
            case "member" -> value.equals(header.member());
            case "path" -> value.equals(header.path());
            case "path_namespace" -> isWithin(header.path(), value.equals("/") ? "" : value, "/");
            default -> true;
          };
      if (!holds) {
        return false;
      }
    }
    return true;
  }

  private static boolean matchesArguments(MatchRule rule, Body body) {
    for (Map.Entry<String, String> key : rule.keys().entrySet()) {
      if (key.getKey().startsWith("arg") && !matchesArgument(key.getKey(), key.getValue(), body)) {
        return false;
      }
    }
    return true;
  }

  private static boolean matchesArgument(String key, String value, Body body) {
    int digits = "arg".length();
    while (digits < key.length() && Character.isDigit(key.charAt(digits))) {
      digits++;
    }
    int index = Integer.parseInt(key, "arg".length(), digits, 10);
    char type = index < body.type().memberCount() ? body.type().member(index).code() : 0;
    boolean path = key.endsWith("path");
    if (type != 's' && !(path && type == 'o')) {
      return false;
    }
    ValueReader reader = body.toVariant().get(index).reader();
    String text = type == 's' ? reader.readString() : reader.readObjectPath().toString();
    if (path) {
      return text.equals(value)
          || (value.endsWith("/") && text.startsWith(value))
          || (text.endsWith("/") && value.startsWith(text));
    }
    return key.endsWith("namespace") ? isWithin(text, value, ".") : text.equals(value);
  }

  private static boolean isWithin(@Nullable String name, String namespace, String separator) {
    return name != null && name.concat(separator).startsWith(namespace.concat(separator));
  }
}
