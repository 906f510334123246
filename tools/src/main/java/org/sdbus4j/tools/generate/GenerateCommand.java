package org.sdbus4j.tools.generate;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.tools.CommandFailure;
import org.sdbus4j.tools.ConnectionOptions;
import org.sdbus4j.tools.Streams;
import org.sdbus4j.tools.generate.Generator.Style;
import org.sdbus4j.tools.introspection.IntrospectionReader;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The verb {@code generate}. It writes nothing unless all of its input is good. */
@Command(
    name = "generate",
    sortOptions = false,
    customSynopsis = "sdbus4j generate -p PACKAGE [OPTIONS] [FILE...]",
    description = "Write typed Java interfaces from introspection XML or a running service.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  sdbus4j generate -p org.example.bus -o src/main/java interfaces/",
      "  sdbus4j generate -p org.example.login --service org.freedesktop.login1 --tree"
    })
public final class GenerateCommand implements Runnable {
  @Parameters(
      paramLabel = "FILE",
      description = "An XML file, a folder to search for *.xml, or - for the standard input.")
  private List<Path> inputs = new ArrayList<>();

  @Option(
      names = {"-p", "--package"},
      required = true,
      paramLabel = "PACKAGE",
      description = "The Java package. Required.")
  private String packageName = "";

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FOLDER",
      description = "The source root, below which the package's folders go (default: .).")
  private Path output = Path.of(".");

  @Option(
      names = {"-i", "--interface"},
      paramLabel = "INTERFACE",
      description = "Take only this interface. May be repeated.")
  private List<String> wanted = new ArrayList<>();

  @Option(names = "--future", description = "Make calls return a CompletableFuture.")
  private boolean future;

  @Option(names = "--mono", description = "Make calls return a Mono.")
  private boolean mono;

  @Option(
      names = "--future-for",
      paramLabel = "MEMBER",
      description =
          "As --future, for the members that match, such as Print, Get* or org.example.Printer1.*."
              + " May be repeated.")
  private List<String> futures = new ArrayList<>();

  @Option(
      names = "--mono-for",
      paramLabel = "MEMBER",
      description = "As --mono, for the members that match. May be repeated.")
  private List<String> monos = new ArrayList<>();

  @Option(
      names = "--optional",
      paramLabel = "MEMBER",
      description = "Make the properties that match return an Optional. May be repeated.")
  private List<String> optionals = new ArrayList<>();

  @Option(
      names = "--better-names",
      description =
          "Name structs after Qt's and Telepathy's types, and other records after their use.")
  private boolean betterNames;

  @Option(
      names = "--struct",
      paramLabel = "STRUCT",
      description =
          "Name a struct and its components, as in Point=(ii):x,y. Add @MEMBER,... to name it only"
              + " there. May be repeated.")
  private List<String> structs = new ArrayList<>();

  @Option(names = "--force", description = "Also replace files that were not generated.")
  private boolean force;

  @Option(
      names = "--service",
      paramLabel = "SERVICE",
      description =
          "Introspect this service. --path, --tree and the options of the connection need it.")
  private @Nullable String service;

  @Option(
      names = "--path",
      paramLabel = "OBJECT",
      description = "The service's object (default: /).")
  private @Nullable String path;

  @Option(names = "--tree", description = "Also introspect every object below that one.")
  private boolean tree;

  @Mixin private ConnectionOptions connection = new ConnectionOptions();

  @SuppressWarnings("NullAway.Init") // picocli sets it.
  @Spec
  private CommandSpec spec;

  @Override
  public void run() {
    require(service != null || !inputs.isEmpty(), "Name XML files or folders, or a --service");
    require(service != null || (path == null && !tree), "--path and --tree need a --service");
    for (OptionSpec option : Objects.requireNonNull(spec.mixins().get("connection")).options()) {
      require(
          service != null
              || !spec.commandLine().getParseResult().hasMatchedOption(option.longestName()),
          option.longestName() + " needs a --service");
    }
    require(!(future && mono), "Choose one of --future and --mono");
    try {
      new OutputFolder(output).write(sources(), force);
    } catch (IOException e) {
      throw CommandFailure.ofFile(output.toString(), e);
    } catch (GeneratorException e) {
      GeneratorException.Option option = e.option();
      throw new CommandFailure(
          e.getMessage() + (option == null ? "" : "; check " + flag(option)), e);
    }
  }

  private Map<String, String> sources() {
    Style style = future ? Style.FUTURE : mono ? Style.MONO : Style.BLOCKING;
    Generator generator =
        new Generator(
            new Generator.Options(
                packageName, wanted, style, betterNames, structs, futures, monos, optionals),
            Streams.of(spec)::report);
    inputs.forEach(input -> read(input, generator));
    if (service != null) {
      try (Bus bus = connection.connect()) {
        LiveService.read(bus, service, path == null ? "/" : path, tree, generator);
      }
    }
    Map<String, String> sources = generator.sources();
    require(
        !sources.isEmpty(),
        "The input has no interface, or only the standard ones"
            + (service != null && !tree ? "; give a --path, or add --tree" : ""));
    return sources;
  }

  private void read(Path input, Generator generator) {
    if (!Streams.isStandard(input)) {
      generator.read(input);
      return;
    }
    try {
      generator.add(
          IntrospectionReader.read(Streams.of(spec).in(), Streams.INPUT_NAME), Streams.INPUT_NAME);
    } catch (IOException e) {
      throw CommandFailure.ofFile(input.toString(), e);
    }
  }

  private static String flag(GeneratorException.Option option) {
    return switch (option) {
      case PACKAGE -> "--package";
      case INTERFACES -> "--interface";
      case STRUCTS -> "--struct";
      case FUTURES -> "--future-for";
      case MONOS -> "--mono-for";
      case OPTIONALS -> "--optional";
    };
  }

  private static void require(boolean condition, String problem) {
    if (!condition) {
      throw new CommandFailure(problem);
    }
  }
}
