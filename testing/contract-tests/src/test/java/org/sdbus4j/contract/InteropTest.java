package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.DRIVER;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.TICKS;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.failureOf;
import static org.sdbus4j.contract.Example.holdCalls;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.Example.peerMethod;
import static org.sdbus4j.contract.Example.serve;
import static org.sdbus4j.contract.Example.serveEcho;
import static org.sdbus4j.contract.Example.text;
import static org.sdbus4j.contract.Example.upTo;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CPeer;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.NotThroughFilter;
import org.sdbus4j.testkit.TestBus;
import reactor.core.publisher.Flux;
import reactor.test.StepVerifier;

/** sd-bus, through busctl and the C peer, and GLib, through gdbus, on the other side. */
@ExtendWith(BusExtension.class)
class InteropTest {
  /** One value of each kind, as gdbus prints them; the C peer's sample is the same. */
  private static final String SAMPLE =
      "(byte 0xc8, true, int16 -2, uint16 65535, -3, uint32 4294967295,"
          + " int64 -9223372036854775808, uint64 18446744073709551615, 0.5, 'grüß 😀',"
          + " objectpath '/a/b', signature 'a{sv}', ['x', ''], (7, 'seven'),"
          + " {'none': <@ai []>, 'pair': <(byte 0x01, uint64 2)>})";

  private TestBus buses;
  private Bus bus;

  @BeforeEach
  void connect(TestBus testBus) {
    buses = testBus;
    bus = buses.connect();
    bus.requestName(NAME);
  }

  private String address() {
    return buses.running().classicAddress();
  }

  private Command busctl(String... arguments) {
    return Command.of("busctl", "--address=" + buses.running().busctlAddress())
        .arguments(arguments);
  }

  /** For what busctl learned only after it had dropped kdbus. */
  private Command newBusctl(String... arguments) {
    return Command.of("busctl", "--address=" + address()).arguments(arguments);
  }

  private Command gdbus(String verb, String... arguments) {
    // With --address, "gdbus emit" would treat the bus as a direct peer.
    return Command.of("gdbus", verb, "--session")
        .arguments(arguments)
        .env("DBUS_SESSION_BUS_ADDRESS", address());
  }

  private Command gdbusCall(String member) {
    return gdbus(
        "call", "--dest", NAME, "--object-path", PATH, "--method", INTERFACE + "." + member);
  }

  @Test
  void everyTypeComesFromAndGoesToAnSdBusService() {
    buses.startPeer();
    Variant sample = Variant.parse(SAMPLE);
    assertThat(bus.call(peerMethod("Sample").build()).body()).isEqualTo(sample);
    assertThat(bus.call(peerMethod("Echo").body(sample).build()).body()).isEqualTo(sample);
  }

  @Test
  void everyTypeComesFromAndGoesToAnSdBusClient() {
    BlockingQueue<IncomingCall> held = holdCalls(bus);
    Child client = buses.start(CPeer.command(address(), "sample", NAME, PATH, "Echo"));
    IncomingCall call = Await.next(held);
    assertThat(call.message().body()).isEqualTo(Variant.parse(SAMPLE));
    call.reply(Variant.parse(SAMPLE));
    assertThat(client.awaitExit()).isZero();
    String[] dumps = client.output().split("--\n", -1);
    assertThat(dumps[1]).isEqualTo(dumps[0]).contains("seven");
  }

  @Test
  void errnosMapToNamesAndBackAsInSdBus() {
    buses.startPeer();
    for (int errno = 1; errno <= 133; errno++) {
      Message call = peerMethod("FailErrno").arguments("i", errno).build();
      assertThat(failureOf(() -> bus.call(call)).errorName())
          .as("errno %d", errno)
          .isEqualTo(new BusException(errno, "").errorName());
    }
  }

  @Test
  void sdBusClientMapsEachErrorNameToTheSameErrno() throws IllegalAccessException {
    serve(bus, call -> call.fail(new BusException(text(call.message()), "why")));
    List<String> names = new ArrayList<>(List.of("System.Error.ENOMEDIUM", "org.example.Custom"));
    for (var constant : ErrorNames.class.getFields()) {
      names.add((String) constant.get(null));
    }
    for (String name : names) {
      assertThat(CPeer.command(address(), "call", NAME, PATH, "Fail", name).output())
          .isEqualTo(name + " " + new BusException(name, "").errno() + " why");
    }
  }

  @Test
  void errorFromSdBusKeepsItsNameAndText() {
    buses.startPeer();
    Message call = peerMethod("Fail").arguments("ss", "org.example.Custom", "Out of milk").build();
    assertThat(assertError("org.example.Custom", () -> bus.call(call)))
        .hasMessageContaining("Out of milk");
    assertError(ErrorNames.UNKNOWN_METHOD, () -> bus.call(peerMethod("Absent").build()));
    assertError(ErrorNames.NO_REPLY, () -> bus.call(peerMethod("Quit").build()));
  }

  @Test
  void signalsFromSdBusStreamInOrder() {
    buses.startPeer();
    Flux<Long> ticks =
        bus.signals(TICKS.withSender(CPeer.NAME)).map(tick -> tick.reader().readUnsignedInt());
    StepVerifier.create(ticks.take(500))
        .then(() -> bus.call(peerMethod("Flood").arguments("u", 500).build()))
        .expectNextSequence(upTo(500).stream().map(Long::valueOf).toList())
        .expectComplete()
        .verify(Await.PATIENCE);
  }

  @Test
  void signalReachesAnSdBusMatchWrittenByMatchRule() {
    String rule = TICKS.withSender(NAME).withArg(0, "a,b=c").toString();
    Child listener = buses.start(CPeer.command(address(), "listen", rule));
    assertThat(listener.readLine()).isEqualTo("listening");
    bus.emitSignal(PATH, INTERFACE, "Tick", "s", "other");
    bus.emitSignal(PATH, INTERFACE, "Tick", "s", "a,b=c");
    assertThat(listener.readLine()).isEqualTo("Tick a,b=c");
  }

  @Test
  void busctlCallsAJavaService() {
    serveEcho(bus);
    String[] values = {"sa{sv}(yt)", "hi", "1", "k", "as", "2", "3", "4", "5", "6"};
    assertThat(busctl("call", NAME, PATH, INTERFACE, "Echo").arguments(values).output())
        .isEqualTo("sa{sv}(yt) \"hi\" 1 \"k\" as 2 \"3\" \"4\" 5 6");
    assertThat(busctl("call", NAME, "/any", DRIVER + ".Peer", "Ping").output()).isEmpty();
    assertThat(busctl("call", NAME, "/none", INTERFACE, "Echo").run().errors()).contains("/none");
  }

  @Test
  void busctlsFlagsReachTheHandler() {
    BlockingQueue<IncomingCall> held = holdCalls(bus);
    busctl("--expect-reply=no", "--auto-start=no", "--allow-interactive-authorization=yes")
        .arguments("call", NAME, PATH, INTERFACE, "Tell")
        .output();
    assertThat(MessageFlag.values()).allMatch(Await.next(held).message()::hasFlag);
  }

  @Test
  @NotThroughFilter("The filter drops the broadcasts of peers that own no allowed name")
  void signalsFromBusctlAndGdbusArrive() {
    BlockingQueue<Message> arrivals = listen(bus, TICKS);
    newBusctl("emit", PATH, INTERFACE, "Tick", "sau", "busctl", "1", "2").output();
    assertThat(Await.next(arrivals).body()).hasToString("('busctl', [uint32 2])");
    gdbus(
            "emit",
            "--object-path",
            PATH,
            "--signal",
            INTERFACE + ".Tick",
            "--dest",
            bus.uniqueName(),
            "'gdbus'",
            "<2.5>")
        .output();
    assertThat(Await.next(arrivals).body()).hasToString("('gdbus', <2.5>)");
  }

  @Test
  void busctlMonitorSeesASignal() {
    Child monitor = buses.start(newBusctl("monitor", "--json=short", "--match", TICKS.toString()));
    Await.until(
        "busctl prints the signal",
        () -> {
          bus.emitSignal(PATH, INTERFACE, "Tick", "sau", "java", List.of(1, 2));
          return monitor.output().contains("\n");
        });
    assertThat(monitor.readLine()).contains("{\"type\":\"sau\",\"data\":[\"java\",[1,2]]}");
  }

  @Test
  void gdbusCallsAJavaServiceWithEveryType() {
    serveEcho(bus);
    Command call = gdbusCall("Echo").arguments("--");
    Variant sample = Variant.parse(SAMPLE);
    upTo(sample.size()).forEach(i -> call.arguments(sample.get(i).toString()));
    assertThat(call.output()).isEqualTo(SAMPLE);
  }

  @Test
  void gdbusShowsAnErrorsNameAndText() {
    serve(bus, call -> call.fail(new BusException("org.example.Custom", "Out of milk")));
    assertThat(gdbusCall("Any").run().errors()).contains("org.example.Custom: Out of milk");
  }

  @Test
  void gdbusMonitorSeesASignal() {
    Child monitor = buses.start(gdbus("monitor", "--dest", NAME));
    Message signal = Message.signal(PATH, INTERFACE, "Tick").body(Variant.parse(SAMPLE)).build();
    Await.until(
        "gdbus prints the signal",
        () -> {
          bus.send(signal);
          return monitor.output().contains(PATH + ": " + INTERFACE + ".Tick " + SAMPLE);
        });
  }
}
