package org.sdbus4j.testkit;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.opentest4j.TestAbortedException;

/** The optional folder {@code shared} beside the project, which holds the full test vectors. */
public final class Shared {
  private Shared() {}

  /** A file or folder under {@code shared}, if it is there. */
  public static Optional<Path> find(String relative) {
    return Optional.of(projectRoot().resolve("../shared").normalize().resolve(relative))
        .filter(Files::exists);
  }

  /** A file or folder under {@code shared}. Without it the test is skipped, even when strict. */
  public static Path require(String relative) {
    return find(relative)
        .orElseThrow(() -> new TestAbortedException("There is no ../shared/" + relative));
  }

  /** The folder of the top {@code pom.xml}. */
  public static Path projectRoot() {
    return Path.of(System.getProperty("sdbus4j.test.root", "..")).toAbsolutePath().normalize();
  }
}
