package org.sdbus4j.testkit;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.Objects;

/** Builds this package's C resources against libsystemd, once for each version of the source. */
public final class CProgram {
  private CProgram() {}

  /** The path of the program that is built from the resource of that name. */
  public static synchronized Path compiled(String name) {
    try (InputStream resource = CProgram.class.getResourceAsStream(name + ".c")) {
      byte[] source = Objects.requireNonNull(resource, name).readAllBytes();
      Path folder =
          Files.createDirectories(Shared.projectRoot().resolve("testing/testkit/target/native"));
      Path program = folder.resolve(name + "-" + Integer.toHexString(Arrays.hashCode(source)));
      if (!Files.exists(program)) {
        compile(source, program, folder);
      }
      return program;
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot build " + name, e);
    }
  }

  private static void compile(byte[] source, Path program, Path folder) throws IOException {
    Command gcc = Command.of("gcc", "-O1", "-Wall");
    Path header = Tools.requireFile(Path.of("/usr/include/systemd/sd-bus.h"), "libsystemd-dev");
    gcc.arguments("-isystem", header.resolveSibling("..").toString());
    Path input = Files.write(Files.createTempFile(folder, "source", ".c"), source);
    Path output = Path.of(input + ".out");
    try {
      gcc.arguments(input.toString(), "-l:libsystemd.so.0", "-o", output.toString()).output();
      // Another test JVM may be building the same program; neither may see half of it.
      Files.move(output, program, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.delete(input);
    }
  }
}
