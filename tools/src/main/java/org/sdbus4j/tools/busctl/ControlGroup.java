package org.sdbus4j.tools.busctl;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the path of a control group says under systemd. A part that it lacks is null. */
record ControlGroup(String slice, @Nullable String unit, @Nullable ControlGroup user) {
  static ControlGroup of(String path) {
    return of(Arrays.stream(path.split("/", -1)).filter(part -> !part.isEmpty()).toList());
  }

  private static ControlGroup of(List<String> parts) {
    int at = 0;
    while (at < parts.size() && parts.get(at).endsWith(".slice")) {
      at++;
    }
    String slice = at == 0 ? "-.slice" : parts.get(at - 1);
    if (at == parts.size() || !parts.get(at).matches(".+\\.(service|scope|socket|mount|swap)")) {
      return new ControlGroup(slice, null, null);
    }
    String unit = parts.get(at);
    boolean ofUser = unit.startsWith("user@") || unit.startsWith("session-");
    return new ControlGroup(slice, unit, ofUser ? of(parts.subList(at + 1, parts.size())) : null);
  }

  @Nullable String session() {
    return between(unit, "session-", ".scope");
  }

  @Nullable String ownerUid() {
    return between(slice, "user-", ".slice");
  }

  private static @Nullable String between(@Nullable String name, String prefix, String suffix) {
    return name != null && name.startsWith(prefix) && name.endsWith(suffix)
        ? name.substring(prefix.length(), name.length() - suffix.length())
        : null;
  }
}
