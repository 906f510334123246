package org.sdbus4j.examples.api;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.testkit.Shared;

/** Keeps the exported API what {@code api.txt} says it is, and all of it documented. */
class ExportedApiTest {
  private static List<Export> exports;

  @BeforeAll
  static void parseSources() throws IOException {
    exports = Exports.of(Shared.projectRoot());
  }

  @Test
  void nothingIsRemovedChangedOrExportedUnlisted() throws IOException {
    List<String> actual = exports.stream().map(Export::signature).sorted().toList();
    Files.write(Shared.projectRoot().resolve("examples/target/api.txt"), actual);
    List<String> listed = Files.readAllLines(Shared.projectRoot().resolve("api.txt"));

    assertThat(listed.stream().filter(line -> !actual.contains(line)))
        .as("Exports that are gone or changed. Programs rely on them: put them back")
        .isEmpty();
    assertThat(actual.stream().filter(line -> !listed.contains(line)))
        .as("New exports. If they are to stay for good, copy examples/target/api.txt to api.txt")
        .isEmpty();
  }

  @Test
  void everyExportHasJavadocThatSaysWhatItDoes() {
    assertThat(exports.stream().filter(export -> !export.isExplained()).map(Export::signature))
        .as("Exports whose Javadoc is missing, or starts by pointing elsewhere")
        .isEmpty();
  }

  @Test
  void onlyWhatProgramsCanReachCounts(@TempDir Path project) throws IOException {
    Path sources = Files.createDirectories(project.resolve("lib/src/main/java"));
    Files.writeString(
        sources.resolve("module-info.java"), "module m { exports p; exports q to n; }");
    Files.writeString(
        Files.createDirectory(sources.resolve("q")).resolve("B.java"),
        "package q; public class B {}");
    Files.writeString(
        Files.createDirectory(sources.resolve("p")).resolve("A.java"),
        """
        package p;
        /** A thing. */
        public final class A implements Runnable {
          @Override public void run() {}
          /** Compare {@code sd_a}. */
          public static <T> T of(T first, int... rest) throws Exception {}
          int hidden;
          public record Pair(int left, int right) {}
          /** Kinds. */
          public enum Kind { /** The one. */ ONE }
        }
        class Hidden { public int field; }
        """);

    assertThat(Exports.of(project))
        .map(export -> export.signature() + (export.isExplained() ? "" : " ?"))
        .containsExactly(
            "p.A: final class is Runnable",
            "p.A#run: () -> void",
            "p.A#of: static <T> (T, int...) -> T throws Exception ?",
            "p.A.Pair: record (int left, int right) ?",
            "p.A.Kind: enum",
            "p.A.Kind#ONE: static final Kind");
  }
}
