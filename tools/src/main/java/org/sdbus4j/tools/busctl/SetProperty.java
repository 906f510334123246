package org.sdbus4j.tools.busctl;

import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.Bus;
import org.sdbus4j.Message;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Changes a property. */
@Command(
    name = "set-property",
    description = "Change a property.",
    footer = "  sdbus4j set-property org.example.App /app org.example.App1 Tags as 2 red blue")
public final class SetProperty extends PropertyVerb {
  @Parameters(index = "3", paramLabel = "PROPERTY", description = "The property's name.")
  String property = "";

  @Parameters(index = "4..*", arity = "1..*", paramLabel = "ARGUMENT", description = Call.VALUES)
  List<String> words = new ArrayList<>();

  @Override
  public Integer call() {
    List<String> arguments = new ArrayList<>(List.of("ssv", interfaceName, property));
    arguments.addAll(words);
    Message set =
        Message.methodCall(service, requirePath(path), PROPERTIES, "Set")
            .body(Words.tuple(arguments))
            .build();
    try (Bus bus = connection.connect()) {
      attempt(failure("set", property), () -> bus.call(set));
    }
    return 0;
  }
}
