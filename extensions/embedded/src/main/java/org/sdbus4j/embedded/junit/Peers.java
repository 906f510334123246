package org.sdbus4j.embedded.junit;

import java.io.File;
import java.net.URI;
import java.nio.file.Path;
import java.security.CodeSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.sdbus4j.embedded.EmbeddedBus;

/**
 * Starts processes on one test's bus. They are killed when the test ends. Thread-safe.
 *
 * <p>A process inherits this JVM's environment, except that its user, system and starter bus are
 * all the {@linkplain EmbeddedBus#classicAddress test's bus}.
 */
public final class Peers {
  private final EmbeddedBus embedded;
  private final List<Peer> started = new ArrayList<>();
  private boolean over;

  Peers(EmbeddedBus embedded) {
    this.embedded = embedded;
  }

  /** Runs a main class in a new JVM, with this JVM's class path and module path. */
  public Peer start(Class<?> main, String... arguments) {
    List<String> words = new ArrayList<>();
    words.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    String modules = System.getProperty("jdk.module.path", "");
    String classes = System.getProperty("java.class.path", "");
    // A build tool patches test classes into their module; the class path needs no such flags.
    List<String> path = new ArrayList<>(List.of(classes, modules, origin(main)));
    path.removeIf(String::isEmpty);
    words.addAll(List.of("-cp", String.join(File.pathSeparator, path), main.getName()));
    words.addAll(List.of(arguments));
    return start(main.getName(), words);
  }

  /**
   * Runs a program. The arguments do not go through a shell.
   *
   * @throws java.io.UncheckedIOException if it cannot be started
   */
  public Peer start(String program, String... arguments) {
    List<String> words = new ArrayList<>(List.of(program));
    words.addAll(List.of(arguments));
    return start(program, words);
  }

  private synchronized Peer start(String label, List<String> words) {
    if (over) {
      throw new IllegalStateException("The test of these peers is over, so it cannot run " + label);
    }
    ProcessBuilder builder = new ProcessBuilder(words);
    Map<String, String> environment = builder.environment();
    environment.remove("DBUS_STARTER_BUS_TYPE");
    for (String bus : List.of("SESSION_BUS", "SYSTEM_BUS", "STARTER")) {
      environment.put("DBUS_" + bus + "_ADDRESS", embedded.classicAddress());
    }
    Peer peer = Peer.start(label, builder, embedded.address());
    started.add(peer);
    return peer;
  }

  synchronized void killAll() {
    over = true;
    started.forEach(Peer::discard);
  }

  /** The folder or jar that a class was loaded from, or nothing. */
  private static String origin(Class<?> main) {
    CodeSource source = main.getProtectionDomain().getCodeSource();
    return source == null || !source.getLocation().getProtocol().equals("file")
        ? ""
        : Path.of(URI.create(source.getLocation().toString())).toString();
  }
}
