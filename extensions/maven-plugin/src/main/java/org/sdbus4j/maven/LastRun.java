package org.sdbus4j.maven;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * What one execution generated, kept in a file from one build to the next.
 *
 * <p>It names no folder of the project, so a copy of a project never removes the original's files.
 *
 * @param input the fingerprint of all that decides the output
 * @param sources the fingerprint of each source, by its path in the output folder
 */
record LastRun(String input, Map<String, String> sources) {
  /** A file that is missing or damaged gives a run that is out of date. */
  static LastRun read(Path file) throws IOException {
    List<String> lines = Files.exists(file) ? Files.readAllLines(file, ISO_8859_1) : List.of();
    Map<String, String> sources = new TreeMap<>();
    for (String line : lines) {
      if (line.matches("\\p{XDigit}+ [\\w/$-]+\\.java") && !line.contains(" /")) {
        sources.put(line.substring(line.indexOf(' ') + 1), line.substring(0, line.indexOf(' ')));
      }
    }
    // The input comes last, so that a file which was cut short has none.
    return new LastRun(
        lines.size() == sources.size() + 1 ? lines.get(sources.size()) : "", sources);
  }

  void write(Path file) throws IOException {
    List<String> lines = new ArrayList<>();
    sources.forEach((path, fingerprint) -> lines.add(fingerprint + " " + path));
    lines.add(input);
    Files.createDirectories(file.getParent());
    Files.write(file, lines);
  }

  boolean isUpToDate(String currentInput, Path folder) throws IOException {
    if (!input.equals(currentInput)) {
      return false;
    }
    for (Map.Entry<String, String> source : sources.entrySet()) {
      if (!source.getValue().equals(Fingerprint.ofFile(folder.resolve(source.getKey())))) {
        return false;
      }
    }
    return true;
  }
}
