package org.sdbus4j.testkit;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where test data is: in the project, or for fuller sets in an optional folder beside it. */
public final class Shared {
  private static final Pattern FOLD = Pattern.compile("\\{\\{([^{}*]+)\\*(\\d+)}}");

  private Shared() {}

  /** Writes out the runs that the recordings fold into a text and a count. */
  public static String unfold(String folded) {
    return FOLD.matcher(folded)
        .replaceAll(
            run -> Matcher.quoteReplacement(run.group(1).repeat(Integer.parseInt(run.group(2)))));
  }

  /** A file or folder under {@code shared}, if it is there. */
  public static Optional<Path> find(String relative) {
    return Optional.of(projectRoot().resolve("../shared").normalize().resolve(relative))
        .filter(Files::exists);
  }

  /** A recording in the project's {@code testing/vectors}. */
  public static Path vectors(String relative) {
    return projectRoot().resolve("testing/vectors").resolve(relative);
  }

  /** The folder of the top {@code pom.xml}. */
  public static Path projectRoot() {
    return Path.of(System.getProperty("sdbus4j.test.root", "..")).toAbsolutePath().normalize();
  }
}
