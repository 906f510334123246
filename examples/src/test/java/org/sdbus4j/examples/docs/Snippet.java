package org.sdbus4j.examples.docs;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/**
 * A block of Java in a Markdown page. It quotes a source that has the same lines in a row,
 * indentation and blank lines aside. A line {@code // ...} stands for any number of lines.
 *
 * @param place the page and the line, for a message
 * @param runs the lines between the elisions
 */
record Snippet(String place, List<List<String>> runs) {
  static List<Snippet> allIn(String pageName, String page) {
    List<Snippet> found = new ArrayList<>();
    List<String> lines = page.lines().map(String::strip).toList();
    for (int i = 0; i < lines.size(); i++) {
      if (lines.get(i).matches("(?i)(`{3,}|~{3,}) *java\\b.*")) {
        List<String> block =
            lines.stream().skip(i + 1L).takeWhile(line -> !line.matches("`{3,}|~{3,}")).toList();
        found.add(new Snippet(pageName + ":" + (i + 1), split(block)));
      }
    }
    return found;
  }

  /** The lines of a source, as {@link #quotes} takes them. */
  static List<String> linesOf(String source) {
    return source.lines().map(String::strip).filter(line -> !line.isEmpty()).toList();
  }

  boolean quotes(List<String> source) {
    List<String> rest = source;
    for (List<String> run : runs) {
      int start = Collections.indexOfSubList(rest, run);
      if (start < 0) {
        return false;
      }
      rest = rest.subList(start + run.size(), rest.size());
    }
    return !runs.isEmpty();
  }

  private static List<List<String>> split(List<String> block) {
    return Stream.of(String.join("\n", block).split("(?m)^// \\.\\.\\.$", -1))
        .map(Snippet::linesOf)
        .filter(run -> !run.isEmpty())
        .toList();
  }
}
