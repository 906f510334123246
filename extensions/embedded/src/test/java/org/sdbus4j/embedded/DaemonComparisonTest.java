package org.sdbus4j.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.internal.support.ValueArguments.NONE;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import reactor.core.Disposable;

/** Plays the same traffic on dbus-daemon and on the embedded bus, and compares what is seen. */
class DaemonComparisonTest extends WithClassicSocket {
  private static final String DRIVER_PATH = "/org/freedesktop/DBus";
  private static final String OLD_NAME = "org.example.Old";
  private static final String NOBODY = "org.example.Nobody";
  private static final String END = "TheEnd";
  private static final Pattern UNIQUE_NAME = Pattern.compile(":1\\.\\d+");

  private final PrivateBus daemon = keep(PrivateBus.start());

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void monitorsSeeTheSameMessagesInTheSameOrder(boolean classicPeers) throws IOException {
    String socket = embedded.classicAddress();
    List<String> expected = monitored(daemon.address(), daemon.address());
    assertThat(expected).anyMatch(line -> line.contains("ServiceUnknown"));
    assertThat(monitored(socket, classicPeers ? socket : embedded.address()))
        .containsExactlyElementsOf(expected);
  }

  @Test
  void ourMonitorSeesTheSameOnBothAddresses() throws IOException {
    List<String> expected = seenByOurMonitor(daemon.address());
    assertThat(seenByOurMonitor(embedded.address())).containsExactlyElementsOf(expected);
    embedded.close();
    embedded = EmbeddedBus.start();
    assertThat(seenByOurMonitor(embedded.classicAddress())).containsExactlyElementsOf(expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"dbus-monitor", "busctl"})
  void monitorProgramsPrintTheSameMessages(String program) throws IOException {
    List<String> expected = printedBy(program, daemon.address());
    assertThat(expected).contains("Hello", "RequestName", "NameAcquired", "NameLost");
    assertThat(printedBy(program, embedded.classicAddress())).containsExactlyElementsOf(expected);
  }

  @Test
  void driverAnswersTheSameOnEachPath() throws IOException {
    List<String> expected = answers(daemon.address());
    assertThat(answers(embedded.classicAddress())).containsExactlyElementsOf(expected);
    assertThat(answers(embedded.address())).containsExactlyElementsOf(expected);
  }

  private List<String> answers(String address) throws IOException {
    RawClient client = keep(new RawClient(address, true));
    List<String> answers = new ArrayList<>();
    for (String path : List.of(DRIVER_PATH, "/")) {
      for (boolean named : List.of(true, false)) {
        record Question(String suffix, String member, Arguments arguments) {}
        for (Question question :
            List.of(
                new Question(
                    "",
                    "UpdateActivationEnvironment",
                    ValueArguments.of("a{ss}", Map.of("A", "b"))),
                new Question("", "ReloadConfig", NONE),
                new Question("", "NameHasOwner", ValueArguments.of("s", NOBODY)),
                new Question(".Properties", "Get", ValueArguments.of("ss", DRIVER, "Features")),
                new Question(".Properties", "GetAll", ValueArguments.of("s", NOBODY)),
                new Question(".Monitoring", "BecomeMonitor", NONE))) {
          String in = named ? DRIVER + question.suffix : null;
          client.send(Headers.call(DRIVER, path, in, question.member, 0), 5, 0, question.arguments);
          answers.add(
              path + " " + in + " " + question.member + " " + client.next().header().errorName());
        }
      }
    }
    return answers;
  }

  /** What several monitors see, one after the other. The earlier ones see the later ones start. */
  private List<String> monitored(String socket, String peers) throws IOException {
    RawClient service = keep(new RawClient(peers, true));
    ask(service, "RequestName", ValueArguments.of("su", OLD_NAME, 0));
    List<String> rules =
        List.of(
            "",
            "sender='" + DRIVER + "'",
            "destination='" + DRIVER + "'",
            "sender='" + NAME + "'",
            "sender='" + OLD_NAME + "'",
            "destination='" + NAME + "'",
            "destination='" + OLD_NAME + "'",
            "destination='" + NOBODY + "'",
            "destination='" + service.transport.uniqueName() + "'",
            "type='error'",
            "type='method_call',eavesdrop='false'",
            "arg0='" + NAME + "'");
    List<RawClient> monitors = new ArrayList<>();
    for (String rule : rules) {
      RawClient monitor = keep(new RawClient(socket, true));
      List<String> wanted = rule.isEmpty() ? List.of() : List.of(rule, "member='" + END + "'");
      ask(monitor, "BecomeMonitor", ValueArguments.of("asu", wanted, 0));
      monitors.add(monitor);
    }
    play(peers, service);
    List<String> seen = new ArrayList<>();
    for (int i = 0; i < rules.size(); i++) {
      Packet next;
      do {
        next = monitors.get(i).next();
        Header header = next.header();
        // dbus-daemon shows a monitor its own leaving, but only if the bus has another monitor.
        if ("NameOwnerChanged".equals(header.member())
            && next.body().reader().readString().equals(monitors.get(i).transport.uniqueName())) {
          assertThat(socket).isEqualTo(daemon.address());
          continue;
        }
        seen.add(
            String.join(
                " ",
                "[" + rules.get(i) + "]",
                header.type().name(),
                header.sender() + " > " + header.destination(),
                header.member(),
                header.errorName() != null
                    ? header.errorName()
                    : next.body().toVariant().toString(),
                "answers " + next.replyCookie()));
      } while (!END.equals(next.header().member()));
    }
    return renumbered(seen);
  }

  private List<String> seenByOurMonitor(String address) throws IOException {
    RawClient service = keep(new RawClient(address, true));
    BlockingQueue<Message> arrivals = new LinkedBlockingQueue<>();
    Disposable monitor = Bus.builder().address(address).monitor().subscribe(arrivals::add);
    keep(monitor::dispose);
    play(address, service);
    List<String> seen = new ArrayList<>();
    for (Message m = Await.next(arrivals); !END.equals(m.member()); m = Await.next(arrivals)) {
      seen.add(m.type() + " " + m.sender() + " > " + m.destination() + " " + m.member());
    }
    return renumbered(seen);
  }

  /** The members and error names in a program's output. */
  private List<String> printedBy(String program, String address) throws IOException {
    RawClient service = keep(new RawClient(address, true));
    boolean busctl = program.equals("busctl");
    Command command =
        busctl
            ? Command.of(program, "--address=" + address, "monitor")
            : Command.of(program, "--address", address);
    Child monitor = keep(command.start());
    Await.until(
        "it monitors",
        () ->
            busctl
                ? monitor.errors().contains("Monitoring")
                : monitor.output().contains("NameLost"));
    play(address, service);
    Await.until("it has printed all", () -> monitor.output().contains(END));
    return Pattern.compile("(?i)(?:member|error_?name)=(\\S+)")
        .matcher(monitor.output())
        .results()
        .map(found -> found.group(1))
        .toList();
  }

  /** Each step is over before the next starts, so that there is only one right order. */
  private void play(String address, RawClient service) throws IOException {
    String unique = Objects.requireNonNull(service.transport.uniqueName());
    RawClient client = new RawClient(address, true);
    ask(service, "AddMatch", ValueArguments.of("s", "member='NameOwnerChanged',arg2=''"));
    ask(service, "RequestName", ValueArguments.of("su", NAME, 1));
    for (String destination : List.of(NAME, unique)) {
      client.send(Headers.call(destination, PATH, NAME, "Echo", 0), 7, 0, NONE);
      Header answer =
          new Header(
              MessageType.METHOD_RETURN,
              1,
              await(service, "Echo").header().sender(),
              null,
              null,
              null,
              null,
              null);
      service.send(answer, 8, 7, NONE);
      awaitReply(client, 7);
      client.send(signal(destination, "Whisper"), 10, 0, NONE);
      await(service, "Whisper");
    }
    service.send(signal(null, "Shout"), 11, 0, NONE);
    ask(service, "NoSuchMethod", NONE);
    for (String destination : List.of(NOBODY, ":1.9999")) {
      for (int flags : List.of(0, MessageFlag.NO_AUTO_START.bit())) {
        client.send(Headers.call(destination, PATH, NAME, "Lost", flags), 12, 0, NONE);
        awaitReply(client, 12);
      }
    }
    ask(client, "Hello", NONE);
    ask(client, "GetNameOwner", ValueArguments.of("s", NOBODY));
    ask(client, "RequestName", ValueArguments.of("su", NAME, 2));
    ask(client, "GetNameOwner", ValueArguments.of("s", NAME));
    client.close();
    await(service, "NameOwnerChanged");
    ask(service, "ReleaseName", ValueArguments.of("s", NAME));
    service.send(signal(null, END), 13, 0, NONE);
  }

  private static void ask(RawClient client, String member, Arguments arguments) throws IOException {
    client.send(Headers.call(DRIVER, DRIVER_PATH, null, member, 0), 9, 0, arguments);
    awaitReply(client, 9);
  }

  private static void awaitReply(RawClient client, long cookie) throws IOException {
    Packet next;
    do {
      next = client.next();
    } while (next.replyCookie() != cookie);
  }

  private static Packet await(RawClient client, String member) throws IOException {
    Packet next;
    do {
      next = client.next();
    } while (!member.equals(next.header().member()));
    return next;
  }

  private static Header signal(@Nullable String destination, String member) {
    return new Header(MessageType.SIGNAL, 1, destination, PATH, NAME, member, null, null);
  }

  /** Numbers the unique names in the order in which they appear. */
  private static List<String> renumbered(List<String> lines) {
    Map<String, String> numbers = new HashMap<>();
    List<String> result = new ArrayList<>();
    for (String line : lines) {
      result.add(
          UNIQUE_NAME
              .matcher(line)
              .replaceAll(
                  name -> numbers.computeIfAbsent(name.group(), unused -> "#" + numbers.size())));
    }
    return result;
  }
}
