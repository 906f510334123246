package org.sdbus4j.tools.busctl;

import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.Bus;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Sends a signal. */
@Command(
    name = "emit",
    description = "Send a signal.",
    footer = "  sdbus4j --user emit /app org.example.Counter1 Changed is 5 add")
public final class Emit extends Verb {
  @Parameters(index = "0", paramLabel = "OBJECT", description = "The path that it comes from.")
  String path = "";

  @Parameters(index = "1", paramLabel = "INTERFACE", description = "The signal's interface.")
  String interfaceName = "";

  @Parameters(index = "2", paramLabel = "SIGNAL", description = "The signal's name.")
  String member = "";

  @Parameters(index = "3..*", paramLabel = "ARGUMENT", description = Call.VALUES)
  List<String> words = new ArrayList<>();

  @Override
  public Integer call() {
    Message.Builder builder = Message.signal(requirePath(path), interfaceName, member);
    if (options.destination != null) {
      builder.destination(options.destination);
    }
    if (!options.autoStart) {
      builder.flags(MessageFlag.NO_AUTO_START);
    }
    Message signal = builder.body(Words.tuple(words)).build();
    try (Bus bus = connection.connect()) {
      bus.send(signal);
      bus.flush();
    }
    return 0;
  }
}
