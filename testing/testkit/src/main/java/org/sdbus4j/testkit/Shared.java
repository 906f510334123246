package org.sdbus4j.testkit;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.opentest4j.TestAbortedException;

/** The optional folder {@code shared} beside the project, which holds the full test vectors. */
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
