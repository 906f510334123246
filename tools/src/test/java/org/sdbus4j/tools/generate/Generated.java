package org.sdbus4j.tools.generate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.sdbus4j.Bus;
import org.sdbus4j.internal.typed.BusType;
import org.sdbus4j.internal.typed.Operation;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.tools.Sdbus4j;
import org.sdbus4j.tools.introspection.Argument;
import org.sdbus4j.tools.introspection.XmlInterface;
import org.sdbus4j.tools.introspection.XmlProperty;

/** Runs the verb into the package {@code gen} of a folder, and compiles what it wrote. */
record Generated(Path root) {
  /** The error line, or nothing on success. */
  String run(String... arguments) {
    Command.Result result = attempt(arguments);
    assertThat(result.exitCode())
        .as("%s", result.errors())
        .isEqualTo(result.errors().isEmpty() ? 0 : 1);
    return result.errors();
  }

  Command.Result attempt(String... arguments) {
    String[] line =
        Stream.concat(
                Stream.of("generate", "-p", "gen", "-o", root.toString()), Stream.of(arguments))
            .toArray(String[]::new);
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    int code =
        Sdbus4j.run(InputStream.nullInputStream(), new ByteArrayOutputStream(), errors, line);
    return new Command.Result(code, "", errors.toString(UTF_8));
  }

  Path file(String name) {
    return root.resolve("gen/" + name + ".java");
  }

  /** The classes by their D-Bus names, or else by their own. */
  Map<String, Class<?>> compile() throws Exception {
    List<Path> files;
    try (Stream<Path> listed = Files.list(root.resolve("gen"))) {
      files = listed.toList();
    }
    Path classes = Files.createDirectories(root.resolve("classes"));
    List<String> line =
        new ArrayList<>(
            List.of(
                "-Xlint:all,-path",
                "-Werror",
                "-Xdoclint:all,-missing",
                "-proc:none",
                "-parameters",
                "-encoding",
                "US-ASCII",
                "-d",
                classes.toString()));
    files.forEach(file -> line.add(file.toString()));
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    int code =
        ToolProvider.getSystemJavaCompiler().run(null, errors, errors, line.toArray(String[]::new));
    assertThat(code).as("%s", errors).isZero();
    ClassLoader loader =
        new URLClassLoader(new URL[] {classes.toUri().toURL()}, getClass().getClassLoader());
    Map<String, Class<?>> loaded = new TreeMap<>();
    for (Path file : files) {
      Class<?> type = loader.loadClass("gen." + file.getFileName().toString().replace(".java", ""));
      loaded.put(type.isInterface() ? BusType.of(type).name() : type.getSimpleName(), type);
    }
    return loaded;
  }

  /** Checks that the library takes the class for just what the XML says. */
  static void assertMatches(Bus bus, Class<?> type, XmlInterface declared) {
    assertThat(bus.proxy(type, "org.example.Absent", "/")).isInstanceOf(type);
    List<String> expected = new ArrayList<>();
    declared
        .methods()
        .forEach(
            m ->
                expected.add(
                    m.name()
                        + " ("
                        + Argument.signature(m.in())
                        + ")("
                        + Argument.signature(m.out())
                        + ")"));
    declared
        .signals()
        .forEach(s -> expected.add(s.name() + " (" + Argument.signature(s.arguments()) + ")"));
    for (XmlProperty property : declared.properties()) {
      if (property.readable()) {
        expected.add(property.name() + " GET " + property.type());
      }
      if (property.writable()) {
        expected.add(property.name() + " SET " + property.type());
      }
    }
    List<String> found = new ArrayList<>();
    for (Operation operation : BusType.of(type).operations()) {
      String name = operation.site().member() + " ";
      if (operation instanceof Operation.Call call) {
        found.add(name + call.in().type() + call.out().type());
      } else if (operation instanceof Operation.Signal signal) {
        found.add(name + signal.body().type());
      } else if (operation instanceof Operation.PropertyAccess access) {
        if (access.side() == Operation.Side.FOLLOW) {
          assertThat(expected).contains(name + "GET " + access.codec().type());
        } else {
          found.add(name + access.side() + " " + access.codec().type());
        }
      }
    }
    assertThat(found).as(declared.name()).containsExactlyInAnyOrderElementsOf(expected);
  }
}
