package org.sdbus4j.linux.internal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Finds out why native code did not load, which the loader's own errors bury or leave out. */
final class NativeDiagnosis {
  private static final String PREFIX = "native code did not load: ";

  private NativeDiagnosis() {}

  /** The cause and the way out, as a clause, when jffi did not load. */
  static String of(LinkageError error) {
    return PREFIX + (Abi.current() == null ? platformFault() : loaderFault(error));
  }

  /** The same when jffi did load, and so the fault is in jnr-unixsocket or the C library. */
  static String ofLaterCall(LinkageError error) {
    return PREFIX + describe(root(error));
  }

  static String platformFault() {
    return "it needs Linux on x86_64, aarch64, armhf, i386 or riscv64, and this is "
        + System.getProperty("os.name")
        + " on "
        + System.getProperty("os.arch");
  }

  private static String loaderFault(LinkageError error) {
    for (Throwable link = error; link != null; link = link.getCause()) {
      // The loader turns some causes into text.
      String text = link.toString();
      if (text.contains("IllegalCallerException") || text.contains("native access")) {
        return "the JVM denies native access. Run it with --enable-native-access=ALL-UNNAMED, or on"
            + " the module path with --enable-native-access=jffi";
      }
    }
    Throwable root = root(error);
    String folder = root instanceof ClassNotFoundException ? null : folderFault();
    return folder != null ? folder : describe(root);
  }

  private static Throwable root(Throwable error) {
    Throwable cause = error.getCause();
    return cause == null ? error : root(cause);
  }

  private static String describe(Throwable root) {
    String message = String.valueOf(root.getMessage());
    if (message.startsWith("java.util.logging.") || message.startsWith("sun.misc.")) {
      String module = message.startsWith("java.") ? "java.logging" : "jdk.unsupported";
      return "the JDK module " + module + " is missing. Add it with --add-modules";
    }
    return root instanceof ClassNotFoundException
        ? "the class " + root.getMessage() + " is missing. Keep the jffi, jnr and asm dependencies"
        : root.toString().lines().findFirst().orElse("");
  }

  private static @Nullable String folderFault() {
    String property = JffiStub.folderProperty();
    String folder = System.getProperty(property, "");
    String fault;
    try {
      Path probe = Files.createTempFile(Path.of(folder), "sdbus4j-", "");
      try {
        if (probe.toFile().setExecutable(true) && Files.isExecutable(probe)) {
          return null;
        }
        fault = "is mounted noexec";
      } finally {
        Files.delete(probe);
      }
    } catch (IOException e) {
      fault = "cannot be written (" + e + ")";
    }
    return "it is unpacked to "
        + folder
        + ", which "
        + fault
        + ". Set "
        + property
        + " to another folder, or install the system's jffi (libjffi-jni on Debian)";
  }
}
