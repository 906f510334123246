package org.sdbus4j.examples;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import org.sdbus4j.Bus;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;
import reactor.core.Disposable;
import reactor.core.publisher.ConnectableFlux;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Asks the user for a file through the desktop portal, and prints its URI. The argument is the
 * number of seconds after which the dialog is closed, by default 300.
 */
public final class PortalFileChooser {
  private static final String NAME = "org.freedesktop.portal.Desktop";
  private static final String PATH = "/org/freedesktop/portal/desktop";
  private static final String CHOOSER = "org.freedesktop.portal.FileChooser";
  private static final String REQUEST = "org.freedesktop.portal.Request";

  @Sig("a{sv}")
  record Results(Optional<List<String>> uris) {}

  record Response(@Sig("u") long code, Results results) {}

  private PortalFileChooser() {}

  public static void main(String[] args) {
    Duration patience = Duration.ofSeconds(args.length > 0 ? Long.parseLong(args[0]) : 300);
    try (Bus bus = Bus.defaultUser()) {
      System.out.println(chooseFile(bus, patience));
    }
  }

  private static String chooseFile(Bus bus, Duration patience) {
    // Listen on every path, and replay: only the reply tells which Response is ours.
    ConnectableFlux<Message> responses =
        bus.signals(MatchRule.signal(NAME, null, REQUEST, "Response")).replay();
    Disposable listening = responses.connect();
    try {
      String token = "t" + UUID.randomUUID().toString().replace('-', '_');
      Map<String, Variant> options = Map.of("handle_token", Variant.of("s", token));
      Message reply =
          bus.call(NAME, PATH, CHOOSER, "OpenFile", "ssa{sv}", "", "Open a file", options);
      String request = reply.body().get(0).as(String.class);
      String portal = Objects.requireNonNull(reply.sender());

      Flux<String> answered =
          responses
              .filter(signal -> request.equals(signal.path()))
              .map(signal -> describe(signal.body().as(Response.class)));
      Flux<String> gone =
          bus.nameOwnerChanges(portal)
              .filter(Optional::isEmpty)
              .map(none -> "The portal has stopped");
      Optional<String> outcome =
          Flux.merge(answered, gone).next().timeout(patience, Mono.empty()).blockOptional();
      if (outcome.isEmpty()) {
        // The user may answer just now, and then the object is gone. So ask for no reply.
        bus.send(
            Message.methodCall(portal, request, REQUEST, "Close")
                .flags(MessageFlag.NO_REPLY)
                .build());
      }
      return outcome.orElse("No answer in time");
    } finally {
      listening.dispose();
    }
  }

  private static String describe(Response response) {
    if (response.code() == 0) {
      return "Chose " + String.join(" ", response.results().uris().orElse(List.of()));
    }
    return response.code() == 1 ? "Cancelled" : "The dialog ended without an answer";
  }
}
