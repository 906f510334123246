package org.sdbus4j.tools;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.tools.CommandRun.on;
import static org.sdbus4j.tools.CommandRun.run;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.dbus1.internal.wire.MessageDecoder;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.Tools;

/** Holds the verbs against the real busctl, on dbus-daemon and on the kdbus transport. */
class BusctlParityTest {
  private static final String ECHO = "call org.example.Lamp /z/echo a.B Echo ";
  private static final String LAMP = " org.example.Lamp /z org.example.Lamp1 ";
  private static final String EVERY_TYPE =
      "-- ybnqiuxtdsogva{sv}a(is)aia{ss}aay 255 yes -32768 0xffff 010 4294967295"
          + " -9223372036854775808 18446744073709551615 1.5e10 é😀\"'\\\n\t\033\177 /a a{sv} ai 1 2"
          + " 2 z v s x a (bb) on 0 1 0b11  0 0 2 1 7 0";
  private static final String DOUBLES =
      "-- ad 14 0.1 1 -0 nan -inf 1e300 1e-5 0.0001 999999.5 123456.5 100000 0x1.8p3 -2.5 1e22";

  private static PrivateBus daemon;
  private static EmbeddedBus embedded;
  private static Bus classicService;
  private static Bus kdbusService;

  @BeforeAll
  static void startServices() {
    daemon = PrivateBus.start();
    embedded = EmbeddedBus.start();
    classicService = LampService.start(daemon.address());
    kdbusService = LampService.start(embedded.address());
  }

  @AfterAll
  static void stopServices() {
    classicService.close();
    kdbusService.close();
    embedded.close();
    daemon.close();
  }

  private static Command busctl(String line) {
    return Command.of("busctl", on(daemon.address(), line)).env("LC_ALL", "C.UTF-8");
  }

  /** Goes through a file, since in the C locale Java would spoil the arguments. */
  private static Command.Result busctlResult(String line, Path folder) throws IOException {
    Path words =
        Files.writeString(
            folder.resolve("words"), String.join("\0", on(daemon.address(), line)) + "\0");
    return Command.of(
            "bash",
            "-c",
            "mapfile -d '' words <\"$1\"; exec \"$0\" \"${words[@]}\"",
            Tools.require("busctl").toString(),
            words.toString())
        .env("LC_ALL", "C.UTF-8")
        .run();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        ECHO + EVERY_TYPE,
        "--verbose " + ECHO + EVERY_TYPE,
        "--json short " + ECHO + EVERY_TYPE,
        ECHO + "--json=pretty " + EVERY_TYPE,
        ECHO + DOUBLES,
        "-j " + ECHO + DOUBLES,
        ECHO + "sss @/etc/hostname ${user.home} call",
        "-j call org.example.Lamp /z/echo a.B Echo",
        "-q " + ECHO + "s x",
        "--expect-reply=no call org.example.Lamp /z/echo a.B Hang",
        "call org.example.Lamp /z/echo a.B Flags",
        "--auto-start=no --allow-interactive-authorization false call org.example.Lamp /z/echo a.B Flags",
        "call org.example.Lamp /z/echo a.B Fail s broken",
        "call org.example.Lamp nowhere a.B Echo",
        ECHO + "ai 2 1",
        ECHO + "i 1 2",
        ECHO + "y 256",
        ECHO + "-- t -1",
        ECHO + "i 09",
        ECHO + "d 1f",
        ECHO + "b maybe",
        ECHO + "h 1",
        "get-property" + LAMP + "Label Colours Settings Power",
        "--verbose get-property" + LAMP + "Label Settings",
        "--json=pretty get-property" + LAMP + "Settings Power",
        "get-property" + LAMP + "Label Missing Power",
        "set-property" + LAMP + "Power d 1",
        "tree org.example.Lamp",
        "--no-pager tree --list org.example.Lamp",
        "tree org.example.Lamp org.example.Lamp",
        "introspect org.example.Lamp /z",
        "introspect -l --no-legend org.example.Lamp /z org.example.Lamp1",
        "introspect org.example.Lamp /z no.Such",
        "introspect --xml-interface org.example.Lamp /z",
      })
  void printsWhatBusctlPrintsOverBothTransports(String line, @TempDir Path folder)
      throws IOException {
    Command.Result expected = busctlResult(line, folder);
    assertThat(run(on(daemon.address(), line))).isEqualTo(expected);
    assertThat(run(on(embedded.address(), line))).isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "list --acquired",
        "--acquired --no-legend",
        "list --activatable --json=pretty",
        "list --acquired -j",
        "status org.example.Lamp",
        "status org.freedesktop.DBus",
        "tree org.freedesktop.DBus no.Such",
        "introspect org.freedesktop.DBus /org/freedesktop/DBus",
        "call no.Such / a.B C",
      })
  void saysOfTheDaemonWhatBusctlSays(String line) {
    assertThat(run(on(daemon.address(), line))).isEqualTo(busctl(line).run());
  }

  @Test
  void listAndStatusNameTheOwnerOnKdbus() {
    long pid = ProcessHandle.current().pid();
    assertThat(run(on(embedded.address(), "list")).output())
        .containsPattern("org.example.Lamp +" + pid + " .* " + kdbusService.uniqueName() + " ");
    assertThat(run(on(embedded.address(), "status org.example.Lamp")).output())
        .contains("PID=" + pid + "\n", "UniqueName=" + kdbusService.uniqueName() + "\n");
    assertThat(run(on(embedded.address(), "status")).output())
        .containsPattern("BusID=[0-9a-f]{32}\n");
  }

  @Test
  void busctlReadsThePropertyThatWasSet() {
    String where = " org.example.Lamp /a/b org.example.Lamp1 Label";
    assertThat(run(on(daemon.address(), "set-property" + where + " s hall")))
        .isEqualTo(new Command.Result(0, "", ""));
    assertThat(busctl("get-property" + where).output()).isEqualTo("s \"hall\"");
  }

  @Test
  void takesWhatBusctlRefuses() {
    assertThat(run(on(embedded.address(), ECHO + "id -5 -0.5")).output()).isEqualTo("id -5 -0.5\n");
    assertThat(run(on(embedded.address(), "-j " + ECHO + "a{is} 1 7 x")).output())
        .isEqualTo("{\"type\":\"a{is}\",\"data\":[{\"7\":\"x\"}]}\n");
  }

  @Test
  void aCallEndsAtItsTimeout() {
    Command.Result result =
        run(on(daemon.address(), "--timeout=200ms call org.example.Lamp /z/echo a.B Hang"));
    assertThat(result.exitCode()).isOne();
    assertThat(result.errors()).startsWith("Call failed: ").hasLineCount(1);
  }

  @Test
  void aPeerCannotSteerTheTerminal() {
    String text = "s \033[2J\2330m";
    assertThat(onTerminal("--verbose " + ECHO + text).output())
        .contains("STRING \"\\033[2J\\2330m\";");
    assertThat(onTerminal("call org.example.Lamp /z/echo a.B Fail " + text + "\nmore").errors())
        .isEqualTo("Call failed: \\033[2J\\2330m\\nmore\n");
  }

  @Test
  void aTerminalGetsShortValuesAndNoCapture() {
    assertThat(onTerminal("introspect org.example.Lamp /z").output()).contains("… const");
    assertThat(onTerminal("capture").exitCode()).isOne();
  }

  private static Command.Result onTerminal(String line) {
    return new CommandRun(Streams.Sink.TERMINAL, new byte[0], on(embedded.address(), line))
        .result();
  }

  @ParameterizedTest
  @ValueSource(strings = {"off", "short"})
  void monitorsAsBusctlDoes(String json) {
    String line = "monitor --json=" + json + " org.example.Lamp --match=interface=a.End";
    try (Child theirs = busctl(line).start();
        CommandRun ours = CommandRun.start(on(daemon.address(), line)).monitoring()) {
      Await.until("busctl monitors", () -> !theirs.errors().isEmpty());
      busctl(ECHO + "a{sv} 1 k d 0.5").output();
      assertThat(busctl("call org.example.Lamp /z/echo a.B Fail s broken").run().exitCode())
          .isOne();
      busctl("emit /a a.End Done s last").output();
      Await.until("both have seen all", () -> complete(theirs.output()) && complete(ours.output()));
      assertThat(steady(ours.output()))
          .isEqualTo(steady(theirs.output()))
          .contains("org.example.Broken");
    }
  }

  private static boolean complete(String output) {
    return output.endsWith("\"last\";\n  };\n\n") || output.endsWith("\"last\"]}}\n");
  }

  private static String steady(String output) {
    return output.replaceAll(
        "Timestamp=\"\\w{3} [-0-9]{10} [:.0-9]{15} UTC\"|realtime\":\\d{16}", "TIME");
  }

  @Test
  void emitsTheSignalThatBusctlEmits() {
    String emit = "emit --destination=org.example.Lamp /a a.B Sent as 2 x last";
    try (CommandRun monitor =
        CommandRun.start(on(daemon.address(), "monitor -j --match=member=Sent")).monitoring()) {
      busctl(emit).output();
      assertThat(run(on(daemon.address(), emit))).isEqualTo(new Command.Result(0, "", ""));
      Await.until("both are seen", () -> monitor.output().lines().count() == 2);
      List<String> seen =
          steady(monitor.output()).replaceAll(":1\\.\\d+", "SENDER").lines().toList();
      assertThat(seen.get(1)).isEqualTo(seen.get(0));
    }
  }

  @Test
  void capturesThePacketsThatBusctlCaptures(@TempDir Path folder) throws Exception {
    String line = "capture --match=member=Kept";
    Path file = folder.resolve("theirs");
    try (Child theirs =
            busctl(line).under("sh", "-c", "exec \"$@\" >\"$0\"", file.toString()).start();
        CommandRun ours = CommandRun.start(on(daemon.address(), line)).monitoring();
        CommandRun kdbus = CommandRun.start(on(embedded.address(), line)).monitoring();
        CommandRun cut = CommandRun.start(on(daemon.address(), line + " --size=33")).monitoring()) {
      Await.until("busctl captures", () -> !theirs.errors().isEmpty());
      classicService.emitSignal("/a", "a.B", "Kept", "su", "text", 7);
      kdbusService.emitSignal("/a", "a.B", "Kept", "su", "text", 7);
      Await.until(
          "all have it",
          () ->
              Stream.of(contents(file), ours.bytes(), kdbus.bytes(), cut.bytes())
                  .allMatch(bytes -> !packets(bytes).isEmpty()));

      byte[] expected = packets(contents(file)).get(0);
      assertThat(describe(packets(ours.bytes()).get(0))).isEqualTo(describe(expected));
      assertThat(describe(packets(kdbus.bytes()).get(0)))
          .contains("member=Kept", "('text', uint32 7)");
      assertThat(packets(cut.bytes()).get(0))
          .isEqualTo(Arrays.copyOf(packets(ours.bytes()).get(0), 33));
    }
  }

  private static byte[] contents(Path file) {
    try {
      return Files.readAllBytes(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String describe(byte[] message) throws IOException {
    Packet packet = new MessageDecoder(0).decode(message, new ArrayDeque<>(), 0);
    return packet.header() + " " + packet.cookie() + " " + packet.body().toVariant();
  }

  /** The packets of a pcapng file, whose framing and link type are checked on the way. */
  private static List<byte[]> packets(byte[] file) {
    List<byte[]> packets = new ArrayList<>();
    ByteBuffer in = ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN);
    for (int at = 0;
        at + 8 <= file.length && at + in.getInt(at + 4) <= file.length;
        at += in.getInt(at + 4)) {
      int length = in.getInt(at + 4);
      assertThat(length % 4).isZero();
      assertThat(in.getInt(at + length - 4)).isEqualTo(length);
      switch (in.getInt(at)) {
        case 1 -> assertThat(in.getInt(at + 8)).isEqualTo(231);
        case 6 -> packets.add(Arrays.copyOfRange(file, at + 28, at + 28 + in.getInt(at + 20)));
        default -> assertThat(in.getInt(at + 8)).isEqualTo(0x1a2b3c4d);
      }
    }
    return packets;
  }

  @Test
  void aMonitorEndsQuietlyWhenItsReaderLeaves() {
    CommandRun monitor = CommandRun.start(on(embedded.address(), "monitor")).monitoring();
    monitor.closeOutput();
    kdbusService.emitSignal("/a", "a.B", "Unread");
    assertThat(monitor.result().exitCode()).isEqualTo(141);
    assertThat(monitor.result().errors()).isEqualTo("Monitoring bus message stream.\n");
  }

  @Test
  void aMonitorEndsWithItsBus() {
    CommandRun monitor;
    try (EmbeddedBus brief = EmbeddedBus.start()) {
      monitor = CommandRun.start(on(brief.address(), "monitor")).monitoring();
    }
    assertThat(monitor.result().errors()).endsWith("Connection terminated, exiting.\n");
    assertThat(monitor.result().exitCode()).isZero();
  }
}
