package org.sdbus4j.tools.generate;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.tools.CommandFailure;
import org.sdbus4j.tools.ConnectionOptions;
import org.sdbus4j.tools.Streams;
import org.sdbus4j.tools.introspection.IntrospectionException;
import org.sdbus4j.tools.introspection.IntrospectionReader;
import org.sdbus4j.tools.introspection.XmlInterface;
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
  private Set<String> wanted = new LinkedHashSet<>();

  @Option(names = "--future", description = "Make calls return a CompletableFuture.")
  private boolean future;

  @Option(names = "--mono", description = "Make calls return a Mono.")
  private boolean mono;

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
    OutputFolder folder = new OutputFolder(output, packageName);
    Map<String, String> sources = sources(read());
    try {
      folder.write(sources, force);
    } catch (IOException e) {
      throw CommandFailure.ofFile(output.toString(), e);
    }
  }

  private void read(Path input, Catalog catalog) {
    try {
      if (Streams.isStandard(input)) {
        catalog.add(
            IntrospectionReader.read(Streams.of(spec).in(), Streams.INPUT_NAME),
            Streams.INPUT_NAME);
        return;
      }
      for (Path file : filesOf(input)) {
        try {
          catalog.add(IntrospectionReader.read(file), file.toString());
        } catch (IntrospectionException e) {
          if (!e.isOtherFormat() || file.equals(input)) {
            throw e;
          }
          Streams.of(spec).report(e.getMessage() + ". The file is skipped");
        }
      }
    } catch (IOException e) {
      throw CommandFailure.ofFile(input.toString(), e);
    }
  }

  private List<XmlInterface> read() {
    Catalog catalog = new Catalog(wanted, Streams.of(spec)::report);
    inputs.forEach(input -> read(input, catalog));
    if (service != null) {
      try (Bus bus = connection.connect()) {
        LiveService.read(bus, service, path == null ? "/" : path, tree, catalog);
      }
    }
    List<XmlInterface> interfaces = catalog.interfaces();
    require(
        !interfaces.isEmpty(),
        "The input has no interface, or only the standard ones"
            + (service != null && !tree ? "; give a --path, or add --tree" : ""));
    return interfaces;
  }

  private Map<String, String> sources(List<XmlInterface> interfaces) {
    InterfaceWriter.Style style =
        future
            ? InterfaceWriter.Style.FUTURE
            : mono ? InterfaceWriter.Style.MONO : InterfaceWriter.Style.BLOCKING;
    Map<String, String> names =
        JavaNames.interfaces(interfaces.stream().map(XmlInterface::name).toList());
    Map<String, String> sources = new TreeMap<>();
    for (XmlInterface each : interfaces) {
      String name = Objects.requireNonNull(names.get(each.name()));
      sources.put(name, InterfaceWriter.write(each, packageName, name, style));
    }
    return sources;
  }

  private static List<Path> filesOf(Path input) throws IOException {
    if (!Files.isDirectory(input)) {
      return List.of(input);
    }
    try (Stream<Path> files = Files.walk(input, FileVisitOption.FOLLOW_LINKS)) {
      return files
          .filter(
              file ->
                  !Files.isDirectory(file)
                      && file.getFileName().toString().matches("(?i)[^.].*\\.xml"))
          .sorted()
          .toList();
    } catch (UncheckedIOException e) {
      throw Objects.requireNonNull(e.getCause());
    }
  }

  private static void require(boolean condition, String problem) {
    if (!condition) {
      throw new CommandFailure(problem);
    }
  }
}
