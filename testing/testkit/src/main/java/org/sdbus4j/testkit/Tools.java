package org.sdbus4j.testkit;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.opentest4j.TestAbortedException;

/**
 * The programs and files that tests need from the machine.
 *
 * <p>A missing one skips the test with a reason that names its Debian package. When the system
 * property {@code sdbus4j.test.strict} is true, it fails the test instead.
 */
public final class Tools {
  static final String STRICT = "sdbus4j.test.strict";

  private Tools() {}

  /** The path of a program on the {@code PATH}. */
  public static Path require(String program) {
    return find(program).orElseThrow(() -> missing(program, packageOf(program)));
  }

  /** Returns {@code file}, which the given package installs. */
  public static Path requireFile(Path file, String debianPackage) {
    if (!Files.exists(file)) {
      throw missing(file.toString(), debianPackage);
    }
    return file;
  }

  /** The path of a Python interpreter that can import {@code module}. */
  public static Path requirePythonModule(String module, String debianPackage) {
    // Debian's modules are for its own interpreter, which need not be the first on the PATH.
    Path python = requireFile(Path.of("/usr/bin/python3"), "python3");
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
    return System.getenv().getOrDefault("PATH", "/usr/bin:/bin");
  }

  private static String packageOf(String program) {
    return switch (program) {
      case "busctl", "systemd-stdio-bridge", "systemd-socket-activate" -> "systemd";
      case "gdbus", "gsettings" -> "libglib2.0-bin";
      case "dbus-send", "dbus-monitor" -> "dbus-bin";
      case "dbus-run-session" -> "dbus-daemon";
      case "ssh", "ssh-keygen" -> "openssh-client";
      case "setpriv", "unshare" -> "util-linux";
      default -> program;
    };
  }

  private static RuntimeException missing(String what, String debianPackage) {
    String reason = what + " is missing. Install the Debian package " + debianPackage + ".";
    return Boolean.getBoolean(STRICT)
        ? new IllegalStateException(reason)
        : new TestAbortedException(reason);
  }
}
