package org.sdbus4j.maven;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.apache.maven.plugin.MojoFailureException;
import org.sdbus4j.tools.generate.Generator;

/**
 * A folder of sources. Only a file that starts with the generator's comment is replaced or removed,
 * and a file that would not change is not touched.
 */
record SourceRoot(Path folder) {
  void requireWritable(String path) throws IOException, MojoFailureException {
    Path file = folder.resolve(path);
    if (Files.exists(file, NOFOLLOW_LINKS) && !isGenerated(file)) {
      throw new MojoFailureException(
          file
              + " is not a generated file, so nothing was written. Move it away, or leave its interface out with <interfaces>");
    }
  }

  /** Returns whether the file changed. */
  boolean write(String path, String source) throws IOException {
    Path file = folder.resolve(path);
    if (Fingerprint.ofFile(file).equals(Fingerprint.ofText(source))) {
      return false;
    }
    Files.createDirectories(file.getParent());
    // Half a file could lack the comment, and would then count as the user's.
    Path draft = file.resolveSibling("." + file.getFileName() + ".new");
    Files.writeString(draft, source);
    Files.move(draft, file, ATOMIC_MOVE);
    return true;
  }

  /** Also removes the package folders that become empty. Returns whether a file was removed. */
  boolean remove(String path) throws IOException {
    Path file = folder.resolve(path);
    if (!isGenerated(file)) {
      return false;
    }
    Files.delete(file);
    for (Path parent = file.getParent();
        parent != null && !parent.equals(folder) && isEmptyFolder(parent);
        parent = parent.getParent()) {
      Files.delete(parent);
    }
    return true;
  }

  private static boolean isGenerated(Path file) throws IOException {
    return Files.isRegularFile(file, NOFOLLOW_LINKS)
        && Files.readString(file, ISO_8859_1).startsWith(Generator.MARK);
  }

  private static boolean isEmptyFolder(Path path) throws IOException {
    try (Stream<Path> entries = Files.list(path)) {
      return !Files.isSymbolicLink(path) && entries.findAny().isEmpty();
    }
  }
}
