package org.sdbus4j.tools;

import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.embedded.EmbeddedBus;

/**
 * Runs the usual verbs on a bus of its own, so that the launcher learns which classes belong in its
 * archive. The user's first command would not do: it may be {@code --help}, or never end.
 */
final class Rehearsal {
  private static final String DRIVER = "org.freedesktop.DBus /org/freedesktop/DBus ";
  private static final List<String> COMMANDS =
      List.of(
          "call " + DRIVER + "org.freedesktop.DBus NameHasOwner s org.example.App",
          "call -j "
              + DRIVER
              + "org.freedesktop.DBus GetConnectionCredentials s org.freedesktop.DBus",
          "get-property " + DRIVER + "org.freedesktop.DBus Features",
          "introspect " + DRIVER,
          "emit /app org.example.App1 Changed a{sv} 1 volume d 0.5",
          "list",
          "list --help");

  private Rehearsal() {}

  public static void main(String[] arguments) {
    OutputStream nowhere = OutputStream.nullOutputStream();
    try (EmbeddedBus bus = EmbeddedBus.builder().start()) {
      for (String command : COMMANDS) {
        List<String> words = new ArrayList<>(List.of("--address", bus.classicAddress()));
        words.addAll(List.of(command.split(" ")));
        if (Sdbus4j.run(
                InputStream.nullInputStream(), nowhere, System.err, words.toArray(String[]::new))
            != 0) {
          throw new IllegalStateException("Failed: " + command);
        }
      }
    }
  }
}
