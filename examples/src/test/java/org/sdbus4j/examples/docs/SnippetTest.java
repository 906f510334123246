package org.sdbus4j.examples.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.sdbus4j.testkit.Shared;

/** Keeps the manual's Java compiling, by having it quote files that the build compiles. */
class SnippetTest {
  private final Path root = Shared.projectRoot();

  @Test
  void everyJavaBlockOfTheManualIsInACompiledSource() throws IOException {
    List<Path> pages = new ArrayList<>(filesIn(root.resolve("docs"), ".md"));
    pages.add(root.resolve("README.md"));
    List<Snippet> unmatched = new ArrayList<>();
    for (Path page : pages) {
      unmatched.addAll(Snippet.allIn(root.relativize(page).toString(), Files.readString(page)));
    }
    assertThat(unmatched).isNotEmpty();

    for (Path source : compiledSources()) {
      List<String> lines = Snippet.linesOf(Files.readString(source));
      unmatched.removeIf(snippet -> snippet.quotes(lines));
    }

    assertThat(unmatched.stream().map(Snippet::place))
        .as(
            "Blocks that quote no source. Put the code in a test of %s, format it, and copy it to the page; a line '// ...' leaves lines out",
            getClass().getPackageName())
        .isEmpty();
  }

  @Test
  void onlyIndentationBlankLinesAndElisionsMayDiffer() {
    assertThat(quoted("a();\n\n      b();\nc();")).isTrue();
    assertThat(quoted("a();\n  // ...\nd();")).isTrue();

    assertThat(quoted("a();\nc();")).isFalse();
    assertThat(quoted("a( );")).isFalse();
    assertThat(quoted("a();\n// ...\ne();")).isFalse();
    assertThat(quoted("d();\n// ...\na();")).isFalse();
    assertThat(quoted("a();\n// ...\na();")).isFalse();
    assertThat(quoted("// ...")).isFalse();
  }

  private static boolean quoted(String block) {
    List<Snippet> snippets =
        Snippet.allIn("page", "```sh\nls\n```\n```java\n" + block + "\n```\nText");
    assertThat(snippets).hasSize(1);
    return snippets.get(0).quotes(Snippet.linesOf("  a();\n  b();\n\n  c();\n  d();\n"));
  }

  private List<Path> compiledSources() throws IOException {
    List<Path> sources = new ArrayList<>();
    for (String line : Snippet.linesOf(Files.readString(root.resolve("pom.xml")))) {
      if (line.startsWith("<module>")) {
        Path module = root.resolve(line.replaceAll("</?module>", ""));
        sources.addAll(filesIn(module.resolve("src/main/java"), ".java"));
        sources.addAll(filesIn(module.resolve("src/test/java"), ".java"));
      }
    }
    return sources;
  }

  private static List<Path> filesIn(Path folder, String ending) throws IOException {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> files = Files.walk(folder)) {
      return files.filter(file -> file.toString().endsWith(ending)).sorted().toList();
    }
  }
}
