package org.sdbus4j.tools.busctl;

import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.Bus;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueReader;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Prints properties in the order given, and stops at the first that fails. */
@Command(
    name = "get-property",
    description = "Print the values of properties.",
    footer = "  sdbus4j --user -j get-property org.example.App /app org.example.Counter1 Value")
public final class GetProperty extends PropertyVerb {
  @Parameters(
      index = "3..*",
      arity = "1..*",
      paramLabel = "PROPERTY",
      description = "The properties' names.")
  List<String> properties = new ArrayList<>();

  @Override
  public Integer call() {
    String object = requirePath(path);
    try (Bus bus = connection.connect()) {
      for (String property : properties) {
        streams()
            .print(
                attempt(
                    failure("get", property),
                    () ->
                        text(
                            bus.call(
                                service,
                                object,
                                PROPERTIES,
                                "Get",
                                "ss",
                                interfaceName,
                                property))));
      }
    }
    return 0;
  }

  private String text(Message reply) {
    ValueReader reader = reply.reader();
    Type type = reader.enterVariant();
    if (wantsJson()) {
      JsonText json = newJson();
      json.value(reply.reader());
      return json.finish();
    }
    if (options.verbose) {
      StringBuilder text = new StringBuilder();
      ValueText.verbose(reader, "", text);
      return text.toString();
    }
    return type + " " + ValueText.terse(reader) + "\n";
  }
}
