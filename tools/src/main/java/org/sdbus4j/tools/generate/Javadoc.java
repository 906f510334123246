package org.sdbus4j.tools.generate;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.sdbus4j.tools.generate.Markup.Block;
import org.sdbus4j.tools.generate.Markup.Kind;
import org.sdbus4j.tools.introspection.Annotation;
import org.sdbus4j.tools.introspection.Argument;
import org.sdbus4j.tools.introspection.Declaration;

/** One comment, laid out within the line width and with its HTML well nested. */
final class Javadoc {
  /** A line of gtk-doc that is a tag in Javadoc, with the rest of its paragraph. */
  private static final Pattern NOTE =
      Pattern.compile(
          "(?ms)^[ \\t]*+(Since|Deprecated|DEPRECATED|Returns): *+(\\S.*?)(?=\\n[ \\t]*+(?:\\n|Since:|Deprecated:|Returns:)|\\z)");

  private final String indent;
  private final Map<String, String> variables;
  private final List<String> body = new ArrayList<>();
  private final List<String> tags = new ArrayList<>();
  private final Map<String, String> notes = new HashMap<>();

  /** Takes the Java name of each argument that the text may refer to. */
  Javadoc(String indent, Map<String, String> variables) {
    this.indent = indent;
    this.variables = variables;
  }

  /** The comment of an interface's member, whose text may refer to these arguments. */
  static Javadoc ofMember(List<Argument> some, List<Argument> others) {
    Map<String, String> variables = new HashMap<>();
    for (List<Argument> arguments : List.of(some, others)) {
      List<String> names = JavaNames.variables(arguments);
      for (int i = 0; i < names.size(); i++) {
        variables.putIfAbsent(arguments.get(i).name(), names.get(i));
      }
    }
    return new Javadoc("  ", variables);
  }

  /** Adds a declaration's documentation as the main description. */
  Javadoc describe(Declaration declaration) {
    String text =
        NOTE.matcher(declaration.documentation())
            .replaceAll(
                note -> {
                  notes.merge(
                      note.group(1).toLowerCase(Locale.ROOT),
                      note.group(2),
                      (first, second) -> first + " " + second);
                  return "";
                });
    declaration
        .annotation("org.gtk.GDBus.Since")
        .ifPresent(since -> notes.putIfAbsent("since", since));
    return deprecation(declaration).text(text);
  }

  /** Marks the comment as deprecated if the declaration is. */
  Javadoc deprecation(Declaration declaration) {
    if (declaration.annotation(Annotation.DEPRECATED).orElse("").equals("true")
        || NOTE.matcher(declaration.documentation())
            .results()
            .anyMatch(note -> note.group(1).equalsIgnoreCase("deprecated"))) {
      notes.putIfAbsent("deprecated", "");
    }
    return this;
  }

  boolean isDeprecated() {
    return notes.containsKey("deprecated");
  }

  Javadoc text(String markup) {
    layOut(Markup.parse(markup, variables), "", body);
    return this;
  }

  Javadoc parameters(List<String> names, List<Argument> arguments) {
    for (int i = 0; i < names.size(); i++) {
      tag("@param " + names.get(i), arguments.get(i).documentation(), tags);
    }
    return this;
  }

  Javadoc returns(String markup) {
    String noted = markup.isBlank() ? notes.remove("returns") : null;
    tag("@return", noted != null ? noted : markup, tags);
    return this;
  }

  /** The comment and any {@code @Deprecated}, as whole lines; empty if there is nothing to say. */
  String render() {
    List<String> allTags = new ArrayList<>(tags);
    tag("@since", notes.getOrDefault("since", ""), allTags);
    tag("@deprecated", notes.getOrDefault("deprecated", ""), allTags);
    List<String> lines = new ArrayList<>(body);
    if (notes.containsKey("returns")) {
      layOut(Markup.parse("Returns: " + notes.get("returns"), variables), "", lines);
    }
    if (!lines.isEmpty() && !allTags.isEmpty()) {
      lines.add("");
    }
    lines.addAll(allTags);
    StringBuilder comment = new StringBuilder();
    if (lines.size() == 1 && indent.length() + lines.get(0).length() + 7 <= SourceText.WIDTH) {
      comment.append(indent).append("/** ").append(lines.get(0)).append(" */\n");
    } else if (!lines.isEmpty()) {
      comment.append(indent).append("/**\n");
      lines.forEach(line -> comment.append((indent + " * " + line).stripTrailing()).append('\n'));
      comment.append(indent).append(" */\n");
    }
    return comment + (isDeprecated() ? indent + "@Deprecated\n" : "");
  }

  private void tag(String tag, String markup, List<String> target) {
    List<Block> blocks = new ArrayList<>(Markup.parse(markup, variables));
    if (blocks.isEmpty()) {
      return;
    }
    Block first = blocks.get(0);
    boolean leads = first.kind() == Kind.PARAGRAPH && first.depth() == 0;
    wrap(leads ? tag + " " + blocks.remove(0).html() : tag, "", "    ", target);
    layOut(blocks, "    ", target);
  }

  private void layOut(List<Block> blocks, String margin, List<String> lines) {
    int open = 0;
    for (Block block : blocks) {
      int depth = Math.min(Math.max(block.depth(), block.kind() == Kind.ITEM ? 1 : 0), open + 1);
      for (; open > depth; open--) {
        lines.add(margin(margin, open - 1) + "</ul>");
      }
      if (depth == 0 || open == 0) {
        if (!lines.isEmpty() && margin.isEmpty()) {
          lines.add("");
        }
      }
      boolean item = block.kind() == Kind.ITEM || depth > open;
      if (depth > open) {
        lines.add(margin(margin, open++) + "<ul>");
      }
      String inner = margin(margin, open);
      if (block.kind() == Kind.VERBATIM) {
        lines.add(inner + (item ? "<li><pre>" : "<pre>"));
        lines.addAll(block.html().lines().toList());
        lines.add("</pre>");
      } else if (item) {
        wrap("<li>" + block.html(), margin(margin, open - 1) + "  ", inner, lines);
      } else {
        wrap((lines.isEmpty() ? "" : "<p>") + block.html(), inner, inner, lines);
      }
    }
    for (; open > 0; open--) {
      lines.add(margin(margin, open - 1) + "</ul>");
    }
  }

  private static String margin(String margin, int depth) {
    return margin + " ".repeat(6 * Math.min(depth, 6));
  }

  private void wrap(String text, String firstMargin, String margin, List<String> lines) {
    int width = SourceText.WIDTH - indent.length() - 3;
    StringBuilder line = new StringBuilder(firstMargin);
    String space = "";
    for (String word : text.split(" ", -1)) {
      if (!space.isEmpty() && line.length() + 1 + word.length() > width) {
        lines.add(line.toString());
        line = new StringBuilder(margin);
        space = "";
      }
      line.append(space).append(word.replace(Markup.TIE, ' '));
      space = " ";
    }
    lines.add(line.toString());
  }
}
