package org.sdbus4j.tools.introspection;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A gtk-doc comment: a line {@code Name:}, lines {@code @argument: text}, and then the body. */
record DocComment(String body, Map<String, String> parameters) {
  private static final DocComment NONE = new DocComment("", Map.of());
  private static final Pattern HEADING = Pattern.compile("([\\w.-]+):(.*)");
  private static final Pattern PARAMETER = Pattern.compile("@([\\w-]+):(.*)");

  /** Any other comment, such as a licence or a divider, documents nothing. */
  static DocComment parse(String comment, String name) {
    List<String> lines = comment.strip().lines().toList();
    Matcher heading = HEADING.matcher(lines.isEmpty() ? "" : lines.get(0));
    if (!heading.matches() || !(heading.group(2).isBlank() || heading.group(1).equals(name))) {
      return NONE;
    }
    StringBuilder body = new StringBuilder(heading.group(2)).append('\n');
    Map<String, StringBuilder> parameters = new HashMap<>();
    StringBuilder target = body;
    boolean inHead = true;
    boolean afterGap = false;
    for (String line : lines.subList(1, lines.size())) {
      Matcher parameter = PARAMETER.matcher(line.strip());
      if (inHead && parameter.matches()) {
        target = new StringBuilder(parameter.group(2)).append('\n');
        parameters.put(parameter.group(1), target);
        afterGap = false;
        continue;
      }
      if (line.isBlank()) {
        afterGap = true;
        target = body;
      } else if (afterGap) {
        inHead = false;
      }
      target.append(line).append('\n');
    }
    Map<String, String> texts = new HashMap<>();
    parameters.forEach((key, text) -> texts.put(key, text.toString().strip()));
    return new DocComment(body.toString().strip(), texts);
  }

  String parameter(String name) {
    return parameters.getOrDefault(name, "");
  }
}
