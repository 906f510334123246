package org.sdbus4j.tools.busctl;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.tools.introspection.Annotation;
import org.sdbus4j.tools.introspection.Argument;
import org.sdbus4j.tools.introspection.Declaration;
import org.sdbus4j.tools.introspection.IntrospectionReader;
import org.sdbus4j.tools.introspection.XmlInterface;
import org.sdbus4j.tools.introspection.XmlMethod;
import org.sdbus4j.tools.introspection.XmlNode;
import org.sdbus4j.tools.introspection.XmlProperty;
import org.sdbus4j.tools.introspection.XmlSignal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Prints an object's members as a table, with the values of its properties. */
@Command(
    name = "introspect",
    description = "Print an object's methods, properties and signals.",
    footer = {
      "  sdbus4j --user introspect org.example.App /app",
      "  sdbus4j --user introspect --xml-interface org.example.App /app > app.xml"
    })
public final class Introspect extends Verb {
  private static final int VALUE_WIDTH = 40;

  @Parameters(index = "0", paramLabel = "SERVICE", description = "The bus name.")
  String service = "";

  @Parameters(index = "1", paramLabel = "OBJECT", description = "The object path.")
  String path = "";

  @Parameters(
      index = "2",
      arity = "0..1",
      paramLabel = "INTERFACE",
      description = "Print only this interface.")
  @Nullable String only;

  @Override
  public Integer call() {
    String object = requirePath(path);
    try (Bus bus = connection.connect()) {
      if (options.xml) {
        streams().print(introspect(bus, service, object, xml -> xml + "\n"));
        return 0;
      }
      XmlNode node =
          introspect(
              bus, service, object, xml -> IntrospectionReader.readForDisplay(xml, "its XML"));
      Columns table = new Columns(5, -1);
      table.add(List.of("NAME", "TYPE", "SIGNATURE", "RESULT/VALUE", "FLAGS"), !options.noLegend);
      for (XmlInterface declared : byName(node.interfaces())) {
        if (only == null || only.equals(declared.name())) {
          addRows(table, declared, values(bus, declared));
        }
      }
      streams().print(table.toString());
    }
    return 0;
  }

  private void addRows(Columns table, XmlInterface declared, Map<String, String> values) {
    table.add(List.of(declared.name(), "interface", "", "", flags(declared)), only == null);
    for (XmlMethod method : byName(declared.methods())) {
      table.add(
          row(method, "method", Argument.signature(method.in()), Argument.signature(method.out())),
          true);
    }
    for (XmlProperty property : byName(declared.properties())) {
      table.add(
          row(property, "property", property.type(), values.getOrDefault(property.name(), "")),
          true);
    }
    for (XmlSignal signal : byName(declared.signals())) {
      table.add(row(signal, "signal", Argument.signature(signal.arguments()), ""), true);
    }
  }

  private List<String> row(Declaration member, String kind, String signature, String result) {
    boolean shorten = result.length() > VALUE_WIDTH && streams().terminal() && !options.full;
    String shown = shorten ? result.substring(0, VALUE_WIDTH - 1) + "…" : result;
    return List.of("." + member.name(), kind, signature, shown, flags(member));
  }

  private Map<String, String> values(Bus bus, XmlInterface declared) {
    if (declared.properties().isEmpty()) {
      return Map.of();
    }
    return attempt(
        "Failed to get all properties on interface " + declared.name(),
        () -> {
          Map<String, String> values = new HashMap<>();
          ValueReader reader =
              bus.call(service, path, PROPERTIES, "GetAll", "s", declared.name()).reader();
          reader.enterArray();
          while (reader.hasNext()) {
            reader.enterEntry();
            values.put(reader.readString(), ValueText.terse(reader.readVariant().reader()));
            reader.exitContainer();
          }
          return values;
        });
  }

  private static String flags(Declaration declared) {
    StringJoiner flags = new StringJoiner(" ");
    Map<String, String> notes = new HashMap<>();
    declared.annotations().forEach(note -> notes.put(note.name(), note.value()));
    if ("true".equals(notes.get(Annotation.DEPRECATED))) {
      flags.add("deprecated");
    }
    if ("true".equals(notes.get(Annotation.NO_REPLY))) {
      flags.add("no-reply");
    }
    switch (notes.getOrDefault(Annotation.EMITS_CHANGED, "true")) {
      case "const" -> flags.add("const");
      case "invalidates" -> flags.add("emits-invalidation");
      case "false" -> {}
      default -> {
        if (declared instanceof XmlProperty) {
          flags.add("emits-change");
        }
      }
    }
    if (declared instanceof XmlProperty property && property.writable()) {
      flags.add("writable");
    }
    return flags.toString();
  }

  private static <T extends Declaration> List<T> byName(List<T> declarations) {
    return declarations.stream().sorted(Comparator.comparing(Declaration::name)).toList();
  }
}
