package org.sdbus4j.tools.generate;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.LinkedHashMap;
import java.util.Map;
import org.sdbus4j.tools.CommandFailure;

/**
 * A source root. It checks every file before it writes any, replaces only what it wrote, and leaves
 * a file that would not change alone, so that builds stay incremental.
 */
final class OutputFolder {
  private final Path root;

  OutputFolder(Path root) {
    this.root = root;
  }

  /** Takes the sources by their paths below the root. */
  void write(Map<String, String> sources, boolean force) throws IOException {
    Map<Path, String> changed = new LinkedHashMap<>();
    for (Map.Entry<String, String> source : sources.entrySet()) {
      Path file = root.resolve(source.getKey());
      String old =
          Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS)
              ? Files.readString(file, ISO_8859_1)
              : "";
      if (Files.isDirectory(file, LinkOption.NOFOLLOW_LINKS)) {
        throw new CommandFailure(file + " is a folder, so nothing was written. Move it away");
      } else if (!force
          && !old.startsWith(Generator.MARK)
          && Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
        throw new CommandFailure(
            file
                + " is not a generated file, so nothing was written. Move it away, or replace it with --force");
      } else if (!old.equals(source.getValue())) {
        changed.put(file, source.getValue());
      }
    }
    for (Map.Entry<Path, String> entry : changed.entrySet()) {
      replace(entry.getKey(), entry.getValue());
    }
  }

  /** By a rename, which leaves no half file and does not write through a link. */
  private static void replace(Path file, String source) throws IOException {
    Files.createDirectories(file.getParent());
    Path draft =
        file.resolveSibling("." + file.getFileName() + "." + ProcessHandle.current().pid());
    try {
      Files.writeString(draft, source, StandardOpenOption.CREATE_NEW);
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(draft);
    }
  }
}
