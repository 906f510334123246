package org.sdbus4j.dbus1.internal.connection;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.testkit.Shared;

/** Agreement with messages that GDBus wrote and libdbus judged. */
class VectorsTest {
  private static final List<MessageType> TYPES =
      List.of(
          MessageType.METHOD_CALL,
          MessageType.METHOD_RETURN,
          MessageType.ERROR,
          MessageType.SIGNAL);

  enum Source {
    SAMPLE,
    FULL
  }

  static List<Source> sources() {
    return Shared.find("vectors/dbus1").isPresent()
        ? List.of(Source.values())
        : List.of(Source.SAMPLE);
  }

  @ParameterizedTest
  @MethodSource("sources")
  void messagesDecodeHoweverTheStreamIsCut(Source source) throws IOException {
    List<JsonObject> lines = lines(source, "messages.jsonl");
    byte[] all =
        Messages.concat(lines.stream().map(line -> hex(line, "hex")).toArray(byte[][]::new));
    for (int piece : new int[] {1, 61, all.length}) {
      List<Packet> packets = new ScriptedStream().feedInPieces(all, piece).receiveAll();
      assertThat(packets).hasSameSizeAs(lines);
      for (int i = 0; i < lines.size(); i++) {
        assertMatches(packets.get(i), lines.get(i));
      }
    }
  }

  @ParameterizedTest
  @MethodSource("sources")
  void bodiesEncodeToTheRecordedBytes(Source source) throws IOException {
    for (JsonObject line : lines(source, "messages.jsonl")) {
      byte[] original = hex(line, "hex");
      for (Body body :
          List.of(Body.of(Variant.parse(text(line, "body"))), Messages.decode(original).body())) {
        byte[] message =
            Messages.encode(
                Messages.orderOf(original),
                header(line),
                number(line, "serial"),
                number(line, "reply_serial"),
                body);
        assertThat(Messages.bodyOf(message)).as("%s", line).isEqualTo(hex(line, "body_hex"));
        assertMatches(Messages.decode(message), line);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("sources")
  void invalidMessagesAreNeverDelivered(Source source) throws IOException {
    for (JsonObject line : lines(source, "invalid.jsonl")) {
      ScriptedStream stream = new ScriptedStream().feed(hex(line, "hex"));
      stream.ended = true;
      List<Packet> delivered = new ArrayList<>();
      assertThatThrownBy(() -> ScriptedStream.drain(stream.transport(), delivered))
          .as("%s", line)
          .isInstanceOf(IOException.class)
          .hasMessageMatching("(?s).*(malformed message|in the middle of a message).*");
      assertThat(delivered).as("%s", line).isEmpty();
    }
  }

  private static void assertMatches(Packet packet, JsonObject line) {
    assertThat(packet.header()).isEqualTo(header(line));
    assertThat(packet.cookie()).isEqualTo(number(line, "serial"));
    assertThat(packet.replyCookie()).isEqualTo(number(line, "reply_serial"));
    assertThat(packet.body().type().signature()).isEqualTo(text(line, "signature"));
    assertThat(packet.body().toVariant()).hasToString(text(line, "body"));
  }

  private static Header header(JsonObject line) {
    return new Header(
        TYPES.get((int) number(line, "type") - 1),
        (int) number(line, "flags"),
        text(line, "destination"),
        text(line, "path"),
        text(line, "interface"),
        text(line, "member"),
        text(line, "error_name"),
        text(line, "sender"));
  }

  private static String text(JsonObject line, String key) {
    return line.has(key) ? line.get(key).getAsString() : null;
  }

  private static long number(JsonObject line, String key) {
    return line.has(key) ? line.get(key).getAsLong() : 0;
  }

  private static byte[] hex(JsonObject line, String key) {
    return HexFormat.of().parseHex(text(line, key));
  }

  private static List<JsonObject> lines(Source source, String name) throws IOException {
    try (InputStream in =
        source == Source.FULL
            ? Files.newInputStream(Shared.find("vectors/dbus1/" + name).orElseThrow())
            : VectorsTest.class.getResourceAsStream("/vectors/" + name)) {
      List<JsonObject> lines =
          new String(in.readAllBytes(), UTF_8)
              .lines()
              .map(line -> JsonParser.parseString(line).getAsJsonObject())
              .toList();
      assertThat(lines).isNotEmpty();
      return lines;
    }
  }
}
