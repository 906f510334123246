package org.sdbus4j.tools;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.sdbus4j.testkit.Shared;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;

/** Keeps the verbs and options what {@code tools/command.txt} says, and all of them documented. */
class CommandSurfaceTest {
  /** Each is a verb, a space, and an option or the verb's arguments. */
  private static final Set<String> ACTUAL = new TreeSet<>();

  @BeforeAll
  static void readDeclarations() {
    Streams none =
        new Streams(
            InputStream.nullInputStream(),
            OutputStream.nullOutputStream(),
            new PrintWriter(Writer.nullWriter()),
            Streams.Sink.PIPE);
    add(Sdbus4j.commandLine(none).getCommandSpec());
  }

  private static void add(CommandSpec command) {
    String verb = command.qualifiedName("/").replace("sdbus4j/", "");
    for (OptionSpec option : command.options()) {
      for (String name : option.names()) {
        ACTUAL.add(verb + " " + name + (option.arity().min() > 0 ? "=" : ""));
      }
    }
    if (!command.positionalParameters().isEmpty()) {
      ACTUAL.add(
          verb
              + " "
              + command.positionalParameters().stream()
                  .map(CommandSurfaceTest::argument)
                  .collect(Collectors.joining(",")));
    }
    command.subcommands().values().forEach(below -> add(below.getCommandSpec()));
  }

  private static String argument(PositionalParamSpec argument) {
    return argument.paramLabel()
        + ":"
        + (argument.isMultiValue() ? argument.arity().min() + "..*" : argument.arity());
  }

  @Test
  void nothingIsRemovedChangedOrAddedUnlisted() throws IOException {
    Set<String> listed = new TreeSet<>();
    List<String> verbs = List.of();
    for (String line : read("tools/command.txt").lines().toList()) {
      if (line.startsWith("[")) {
        verbs = List.of(line.substring(1, line.length() - 1).split(" ", -1));
      } else if (!line.isEmpty() && !line.startsWith("#")) {
        for (String word : line.split(" ", -1)) {
          verbs.forEach(verb -> listed.add(verb + " " + word));
        }
      }
    }
    assertThat(listed)
        .as("Scripts rely on what is gone or changed: put it back")
        .isSubsetOf(ACTUAL);
    assertThat(ACTUAL)
        .as("If what is new is to stay for good, add it to tools/command.txt")
        .isSubsetOf(listed);
  }

  @Test
  void theManualNamesEveryOption() throws IOException {
    List<String> words =
        List.of((read("docs/command.md") + read("docs/generator.md")).split("[^-\\w]+", -1));
    assertThat(
            ACTUAL.stream()
                .map(each -> each.substring(each.indexOf(' ') + 1).replace("=", ""))
                .filter(name -> name.startsWith("-") && !words.contains(name))
                .distinct())
        .isEmpty();
  }

  private static String read(String file) throws IOException {
    return Files.readString(Shared.projectRoot().resolve(file));
  }
}
