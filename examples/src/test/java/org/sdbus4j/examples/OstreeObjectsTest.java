package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.Tools;

class OstreeObjectsTest {
  @Test
  void everyCommitAndTreeIsWrittenAgainToItsOwnChecksum(@TempDir Path folder) throws IOException {
    String ostree = Tools.require("ostree").toString();
    Path repository = folder.resolve("repo");
    Path content = folder.resolve("content");
    Files.createDirectories(content.resolve("empty"));
    Path many = Files.createDirectories(content.resolve("usr/many"));
    Files.writeString(content.resolve("hello.txt"), "hello");
    Command.of(ostree, "init", "--mode=archive", "--repo=" + repository).output();
    for (String subject : List.of("First", "Second")) {
      Command.of(ostree, "commit", "--repo=" + repository, "--branch=main", "--subject=" + subject)
          .arguments("--fsync=false", "--no-xattrs", "--timestamp=2024-01-02 03:04:05 +0000")
          .arguments("--add-metadata-string=version=1.0", "--add-metadata=sizes=[(uint64 1, 'é')]")
          .arguments(content.toString())
          .output();
      // Enough entries that the second commit's tree needs offsets of two bytes.
      for (int i = 0; i < 20; i++) {
        Files.writeString(many.resolve("file" + i), "same");
      }
    }

    String output = Command.java(OstreeObjects.class, repository.toString(), "main").output();

    try (Stream<Path> files = Files.walk(repository.resolve("objects"))) {
      List<String> objects =
          files
              .map(file -> file.getParent().getFileName() + file.getFileName().toString())
              .filter(name -> name.endsWith(".commit") || name.endsWith(".dirtree"))
              .toList();
      assertThat(objects).hasSize(8);
      assertThat(output.lines().map(line -> line.substring(0, line.indexOf(' '))))
          .hasSameElementsAs(objects);
    }
    assertThat(output).contains(".commit 2024-01-02T03:04:05Z Second", ".dirtree / [hello.txt]");
  }
}
