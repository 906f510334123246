package org.sdbus4j.linux.internal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds out why native code did not load, which the loader's own errors bury or leave out. */
final class NativeDiagnosis {
  private NativeDiagnosis() {}

  /** The cause and the way out, as a clause. */
  static String of(LinkageError error) {
    return "native code did not load: " + reason(error);
  }

  /** Why this system or processor cannot be used, or null if it can. */
  static @Nullable String platformFault() {
    String system = System.getProperty("os.name", "");
    String processor = System.getProperty("os.arch", "");
    return system.equals("Linux") && List.of("amd64", "x86_64", "aarch64").contains(processor)
        ? null
        : "it needs Linux on x86_64 or aarch64, and this is " + system + " on " + processor;
  }

  private static String reason(LinkageError error) {
    String platform = platformFault();
    if (platform != null) {
      return platform;
    }
    StringBuilder chain = new StringBuilder();
    Throwable root = error;
    for (Throwable link = error; link != null; link = link.getCause()) {
      chain.append(link).append('\n');
      root = link;
    }
    // The loader turns some causes into text.
    if (chain.indexOf("IllegalCallerException") >= 0 || chain.indexOf("native access") >= 0) {
      return "the JVM denies native access. Run it with --enable-native-access=ALL-UNNAMED, or on"
          + " the module path with --enable-native-access=jffi";
    }
    for (String module : List.of("java.logging", "jdk.unsupported")) {
      if (ModuleLayer.boot().findModule(module).isEmpty()) {
        return "the JDK module " + module + " is missing. Add it with --add-modules";
      }
    }
    if (root instanceof ClassNotFoundException) {
      return "the class " + root.getMessage() + " is missing. Keep the jnr and asm dependencies";
    }
    String folder = folderFault();
    return folder != null ? folder : root.toString().lines().findFirst().orElse("");
  }

  private static @Nullable String folderFault() {
    String property =
        System.getProperty("jffi.extract.dir") == null ? "java.io.tmpdir" : "jffi.extract.dir";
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
        + " to another folder";
  }
}
