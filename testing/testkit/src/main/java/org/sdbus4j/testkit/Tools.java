package org.sdbus4j.testkit;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;
import org.opentest4j.TestAbortedException;

/**
 * The programs and files that tests need.
 *
 * <p>Those that {@code scripts/test} has unpacked come first, then the machine's own.
 *
 * <p>A missing one skips the test with a reason that names its Debian package. When the system
 * property {@code sdbus4j.test.strict} is true, it fails the test instead.
 */
public final class Tools {
  static final String STRICT = "sdbus4j.test.strict";

  private static final Path UNPACKED =
      Path.of(System.getProperty("sdbus4j.test.root", ""), ".packages").toAbsolutePath();

  private Tools() {}

  /** The path of a program, unpacked or on the {@code PATH}. */
  public static Path require(String program) {
    return find(program).orElseThrow(() -> missing(program, packageOf(program)));
  }

  /** The unpacked or installed copy of a file, given by its absolute path in the package. */
  public static Path requireFile(Path file, String debianPackage) {
    return findFile(file).orElseThrow(() -> missing(file.toString(), debianPackage));
  }

  /** Like {@link #requireFile}, for a file that only some versions of a package have. */
  public static Optional<Path> findFile(Path file) {
    return Stream.of(Path.of(unpacked("root") + file.toString()), file)
        .filter(Files::exists)
        .findFirst();
  }

  /** The path of a Python interpreter that can import {@code module}. */
  public static Path requirePythonModule(String module, String debianPackage) {
    // Debian's modules are for its own interpreter, which need not be the first on the PATH.
    Path launcher = unpacked("bin/python3");
    Path python =
        Files.exists(launcher) ? launcher : requireFile(Path.of("/usr/bin/python3"), "python3");
    String probe = "import importlib, sys; importlib.import_module(sys.argv[1])";
    if (Command.of(python.toString(), "-c", probe, module).run().exitCode() != 0) {
      throw missing("The Python module " + module, debianPackage);
    }
    return python;
  }

  static Optional<Path> find(String program) {
    for (String folder : searchPath().split(File.pathSeparator, -1)) {
      Path candidate = Path.of(folder, program);
      if (Files.isRegularFile(candidate) && Files.isExecutable(candidate)) {
        return Optional.of(candidate.toAbsolutePath());
      }
    }
    return Optional.empty();
  }

  static String searchPath() {
    String inherited = System.getenv().getOrDefault("PATH", "/usr/bin:/bin");
    return String.join(File.pathSeparator, unpacked("bin").toString(), inherited, "/usr/sbin");
  }

  private static Path unpacked(String name) {
    Path path = UNPACKED.resolve(name);
    try {
      // Other users can reach the cache, but perhaps not the link to it.
      return path.toRealPath();
    } catch (IOException notUnpacked) {
      return path;
    }
  }

  private static String packageOf(String program) {
    return switch (program) {
      case "busctl", "systemd-stdio-bridge", "systemd-socket-activate" -> "systemd";
      case "gdbus", "gsettings" -> "libglib2.0-bin";
      case "dbus-send", "dbus-monitor" -> "dbus-bin";
      case "dbus-run-session" -> "dbus-daemon";
      case "ssh", "ssh-keygen" -> "openssh-client";
      case "sshd" -> "openssh-server";
      case "gnome-keyring-daemon" -> "gnome-keyring";
      case "secret-tool" -> "libsecret-tools";
      case "nsenter", "setpriv", "unshare" -> "util-linux";
      default -> program;
    };
  }

  private static RuntimeException missing(String what, String debianPackage) {
    String reason =
        what
            + " is missing. Run scripts/test, or install the Debian package "
            + debianPackage
            + ".";
    return Boolean.getBoolean(STRICT)
        ? new IllegalStateException(reason)
        : new TestAbortedException(reason);
  }
}
