package org.sdbus4j.kdbus.internal.connection;

import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.MatchRule;
import org.sdbus4j.spi.Header;

/** Tells from a header alone whether a rule could match. */
final class HeaderMatching {
  private HeaderMatching() {}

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

  private static boolean isWithin(@Nullable String name, String namespace, String separator) {
    return name != null && name.concat(separator).startsWith(namespace.concat(separator));
  }
}
