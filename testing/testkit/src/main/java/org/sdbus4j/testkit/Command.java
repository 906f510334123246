package org.sdbus4j.testkit;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A program to run, with its arguments and its whole environment.
 *
 * <p>It inherits only {@code PATH}. Its system bus address points at nothing and it has no user bus
 * address, so it finds only the buses that the test names.
 */
public final class Command {
  /** What a finished program left: its exit code, standard output and standard error. */
  public record Result(int exitCode, String output, String errors) {}

  private final List<String> words;
  private final Map<String, String> environment = new LinkedHashMap<>();
  private Duration timeout = Duration.ofSeconds(60);

  private Command(List<String> words) {
    this.words = words;
    environment.put("PATH", Tools.searchPath());
    environment.put("LC_ALL", "C.UTF-8");
    environment.put("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nonexistent/no-system-bus");
  }

  /** A program given by its path, or by a name for {@link Tools#require}. */
  public static Command of(String program, String... arguments) {
    String path = program.contains("/") ? program : Tools.require(program).toString();
    return new Command(new ArrayList<>(List.of(path))).arguments(arguments);
  }

  /** A JVM like this one that runs a class of the test class path. */
  public static Command java(Class<?> main, String... arguments) {
    return java(List.of(), main, arguments);
  }

  /** A JVM with extra flags that runs a class of the test class path. */
  public static Command java(List<String> flags, Class<?> main, String... arguments) {
    return of(Path.of(System.getProperty("java.home"), "bin", "java").toString())
        .arguments("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData")
        .arguments("-cp", System.getProperty("java.class.path"))
        .arguments(flags.toArray(String[]::new))
        .arguments(main.getName())
        .arguments(arguments);
  }

  /** Adds arguments. No shell sees them. */
  public Command arguments(String... more) {
    words.addAll(List.of(more));
    return this;
  }

  /** Puts a program and its arguments in front, to run this one, as {@code unshare} does. */
  public Command under(String program, String... arguments) {
    words.addAll(0, of(program, arguments).words);
    return this;
  }

  /** Sets an environment variable. */
  public Command env(String name, String value) {
    environment.put(name, value);
    return this;
  }

  /** Sets how long {@link #run} waits; a minute by default. */
  public Command timeout(Duration limit) {
    timeout = limit;
    return this;
  }

  /** Runs the program to its end, with no input. */
  public Result run() {
    try (Child child = start()) {
      child.closeInput();
      int exitCode = child.awaitExit(timeout);
      return new Result(exitCode, child.output(), child.errors());
    }
  }

  /** Runs the program, which must succeed, and returns its output without surrounding space. */
  public String output() {
    Result result = run();
    if (result.exitCode() != 0) {
      throw new AssertionError(this + " failed: " + result);
    }
    return result.output().strip();
  }

  /** Starts the program and leaves it running. */
  public Child start() {
    return new Child(this);
  }

  List<String> words() {
    return List.copyOf(words);
  }

  Map<String, String> environment() {
    return Map.copyOf(environment);
  }

  @Override
  public String toString() {
    return String.join(" ", words).replace(System.getProperty("java.class.path"), "...");
  }
}
