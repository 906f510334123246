package org.sdbus4j.benchmarks;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** Starts processes, on one core or on all, and ends them together. */
final class Arena implements AutoCloseable {
  private static final String CLASS_PATH = System.getProperty("java.class.path");
  private static final String CONFIG =
      """
      <busconfig>
        <listen>%s</listen>
        <auth>EXTERNAL</auth>
        <policy context="default">
          <allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/>
        </policy>
        <limit name="max_names_per_connection">50000</limit>
        <limit name="max_outgoing_bytes">1000000000</limit>
      </busconfig>
      """;

  private final Path folder;
  private final boolean pinned;
  private final Deque<Contestant> started = new ArrayDeque<>();

  /** The folder holds the compiled C programs, and takes the sockets. */
  Arena(Path folder, boolean pinned) {
    this.folder = folder;
    this.pinned = pinned;
  }

  Path folder() {
    return folder;
  }

  /** A new address to listen on. */
  String address(String name) {
    return "unix:path=" + folder.resolve(name + "-" + Long.toHexString(System.nanoTime()));
  }

  /** Starts a dbus-daemon, and returns its address. */
  String daemon() {
    String address = address("bus");
    try {
      Path config = Files.writeString(folder.resolve("bus.conf"), CONFIG.formatted(address));
      start(
          List.of(
              "dbus-daemon",
              "--nofork",
              "--nosyslog",
              "--print-address",
              "--config-file=" + config));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return address;
  }

  Contestant c(String program, String... arguments) {
    return start(List.of(folder.resolve(program).toString()), arguments);
  }

  /** A JVM with its default settings, and the whole class path. */
  Contestant java(Class<?> main, String... arguments) {
    return jvm(CLASS_PATH, main, arguments);
  }

  /**
   * A JVM with only the jars whose names match, since each one adds to the time to start. A folder
   * of classes is refused: it loads at another speed than the jars that users have.
   */
  Contestant javaWith(String jars, Class<?> main, String... arguments) {
    List<String> chosen = new ArrayList<>();
    for (String entry : CLASS_PATH.split(File.pathSeparator, -1)) {
      if (!entry.endsWith(".jar")) {
        throw new IllegalStateException(entry + " is no jar. Run this through scripts/bench.");
      }
      if (new File(entry).getName().matches(jars)) {
        chosen.add(entry);
      }
    }
    return jvm(String.join(File.pathSeparator, chosen), main, arguments);
  }

  /** Starts a program, and returns when it has printed its first line. */
  Contestant start(List<String> program, String... arguments) {
    List<String> command = new ArrayList<>(pinned ? List.of("taskset", "-c", "0") : List.of());
    command.addAll(program);
    command.addAll(List.of(arguments));
    Contestant contestant = new Contestant(command);
    started.push(contestant);
    return contestant;
  }

  @Override
  public void close() {
    started.forEach(Contestant::close);
  }

  private Contestant jvm(String classPath, Class<?> main, String... arguments) {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    return start(List.of(java, "-cp", classPath, main.getName()), arguments);
  }
}
