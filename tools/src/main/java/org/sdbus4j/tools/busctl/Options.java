package org.sdbus4j.tools.busctl;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.tools.CommandFailure;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** busctl's options. As there, every verb takes them all and ignores those it has no use for. */
final class Options {
  enum Json {
    OFF,
    SHORT,
    PRETTY,
    AUTO
  }

  Json json = Json.OFF;

  @Option(
      names = {"-q", "--quiet"},
      description = "call: do not print the reply.")
  boolean quiet;

  @Option(names = "--verbose", description = "Print values with their types, one a line.")
  boolean verbose;

  @Option(names = "--no-legend", description = "list, introspect: leave out the heading.")
  boolean noLegend;

  @Option(
      names = {"-l", "--full"},
      description = "introspect: never shorten values.")
  boolean full;

  @Option(names = "--no-pager", description = "Has no effect: there is never a pager.")
  boolean noPager;

  @Option(names = "--unique", description = "list, tree: take unique names.")
  boolean unique;

  @Option(
      names = "--acquired",
      description = "list, tree: take well-known names that have an owner.")
  boolean acquired;

  @Option(names = "--activatable", description = "list: take names that the bus can start.")
  boolean activatable;

  @Option(names = "--list", description = "tree: print a flat list of paths.")
  boolean flat;

  @Option(names = "--xml-interface", description = "introspect: print the XML as it came.")
  boolean xml;

  @Option(
      names = "--match",
      paramLabel = "RULE",
      description = "monitor, capture: take messages that match. May be repeated.")
  List<String> matches = new ArrayList<>();

  @Option(
      names = "--size",
      paramLabel = "BYTES",
      description =
          "capture: keep so much of each message, such as 512, 64K or 1M (default: 4096).")
  String size = "4096";

  @Option(
      names = "--destination",
      paramLabel = "SERVICE",
      description = "emit: send to this peer only.")
  @Nullable String destination;

  @Option(
      names = "--expect-reply",
      arity = "1",
      paramLabel = "BOOL",
      converter = YesOrNo.class,
      description = "call: wait for the reply (default: yes).")
  boolean expectReply = true;

  @Option(
      names = "--auto-start",
      arity = "1",
      paramLabel = "BOOL",
      converter = YesOrNo.class,
      description = "call: let the bus start the service (default: yes).")
  boolean autoStart = true;

  @Option(
      names = "--allow-interactive-authorization",
      arity = "1",
      paramLabel = "BOOL",
      converter = YesOrNo.class,
      description = "call: let the service ask for a password (default: yes).")
  boolean interactive = true;

  @Option(
      names = "--augment-creds",
      arity = "1",
      paramLabel = "BOOL",
      converter = YesOrNo.class,
      description = "list, status: add what /proc says (default: yes, on a local bus).")
  boolean augment = true;

  @Option(names = "--json", paramLabel = "MODE", description = "Print JSON: short, pretty or off.")
  void json(@Nullable String mode) {
    json =
        switch (mode == null ? "off" : mode) {
          case "off" -> Json.OFF;
          case "short" -> Json.SHORT;
          case "pretty" -> Json.PRETTY;
          default ->
              throw new CommandFailure("--json takes short, pretty or off, not '" + mode + "'.");
        };
  }

  @Option(names = "-j", description = "Print JSON: pretty on a terminal, otherwise short.")
  void autoJson(boolean given) {
    if (given) {
      json = Json.AUTO;
    }
  }

  static final class YesOrNo implements ITypeConverter<Boolean> {
    @Override
    public Boolean convert(String word) {
      return Words.truth(word)
          .orElseThrow(() -> new TypeConversionException("'" + word + "' is neither yes nor no"));
    }
  }
}
