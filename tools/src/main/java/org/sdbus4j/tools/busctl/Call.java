package org.sdbus4j.tools.busctl;

import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.Bus;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Calls a method and prints the reply. */
@Command(
    name = "call",
    description = "Call a method and print the reply.",
    footer = {
      "  sdbus4j --user call org.example.App /app org.example.Counter1 Add i -5",
      "  sdbus4j call org.example.App /app org.example.App1 Set 'a{sv}' 1 volume d 0.5"
    })
public final class Call extends Verb {
  static final String VALUES =
      "A signature, then the values. An array is its length and its elements, a variant its type"
          + " and its value, a struct its members. Put -- before text that starts with a dash.";

  @Parameters(index = "0", paramLabel = "SERVICE", description = "The bus name.")
  String service = "";

  @Parameters(index = "1", paramLabel = "OBJECT", description = "The object path.")
  String path = "";

  @Parameters(index = "2", paramLabel = "INTERFACE", description = "The method's interface.")
  String interfaceName = "";

  @Parameters(index = "3", paramLabel = "METHOD", description = "The method's name.")
  String member = "";

  @Parameters(index = "4..*", paramLabel = "ARGUMENT", description = VALUES)
  List<String> words = new ArrayList<>();

  @Override
  public Integer call() {
    Message.Builder builder = Message.methodCall(service, requirePath(path), interfaceName, member);
    if (!options.expectReply) {
      builder.flags(MessageFlag.NO_REPLY);
    }
    if (!options.autoStart) {
      builder.flags(MessageFlag.NO_AUTO_START);
    }
    if (options.interactive) {
      builder.flags(MessageFlag.ALLOW_INTERACTIVE_AUTHORIZATION);
    }
    Message call = builder.body(Words.tuple(words)).build();
    try (Bus bus = connection.connect()) {
      if (options.expectReply) {
        print(attempt("Call failed", () -> bus.call(call)));
      } else {
        bus.send(call);
        bus.flush();
      }
    }
    return 0;
  }

  private void print(Message reply) {
    if (options.quiet || reply.signature().isEmpty()) {
      return;
    }
    if (wantsJson()) {
      JsonText json = newJson();
      json.arguments(reply);
      streams().print(json.finish());
    } else if (options.verbose) {
      streams().print(ValueText.verbose(reply, ""));
    } else {
      streams().print(reply.signature() + " " + ValueText.terse(reply.reader()) + "\n");
    }
  }
}
