package org.sdbus4j.kdbus.internal.wire;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.sdbus4j.BusException;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.kdbus.Vectors;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Header;

class MessagesTest {
  private static final Type MESSAGE = Type.of("(yyyyuta{tv}v)");
  private static final Header CALL = Headers.call("org.example.A", "/a", "org.example.I", "M", 0);

  @Test
  void whatSdBusWroteParsesAndIsWrittenBackAlike() throws IOException {
    List<JsonObject> lines = Vectors.lines("messages.jsonl");
    assertThat(lines).isNotEmpty();
    for (JsonObject line : lines) {
      byte[] bytes = Vectors.bytes(line, "hex");
      IncomingMessage message = new IncomingMessage(bytes, 0, bytes.length);
      Header header =
          message.header(Vectors.optional(line, "sender"), Vectors.optional(line, "destination"));
      String note = Vectors.string(line, "note");
      assertThat(header).as(note).isEqualTo(Vectors.header(line));
      assertThat(message.cookie()).as(note).isEqualTo(Vectors.number(line, "cookie"));
      assertThat(message.replyCookie()).as(note).isEqualTo(Vectors.number(line, "reply_cookie"));
      assertThat(message.descriptorCount()).as(note).isEqualTo(Vectors.number(line, "unix_fds"));
      assertThat(message.body()).as(note).isEqualTo(Vectors.body(line));

      List<UnixFd> descriptors = new ArrayList<>();
      while (descriptors.size() < message.descriptorCount()) {
        descriptors.add(UnixFd.memfd("test"));
      }
      Variant body = message.body().withDescriptors(descriptors);
      assertThat(write(header, message.cookie(), message.replyCookie(), body))
          .as(note)
          .isEqualTo(bytes);
      descriptors.forEach(UnixFd::close);
    }
  }

  @Test
  void messagesOfAnySizeAreNormalGVariantsAndReadBack() {
    Random random = new Random(6);
    for (int round = 0; round < 1500; round++) {
      // Sizes around both places where framing offsets grow, in the fields and in the whole.
      int large = round % 10 == 0 ? 65_200 : 0;
      String path = "/p" + "p".repeat(random.nextInt(200) + (round % 20 == 0 ? large : 0));
      String text = "t".repeat(random.nextInt(200) + (round % 20 == 0 ? 0 : large));
      Header header = Headers.call(":1.7", path, null, "M", random.nextInt(8));
      Variant body = Variant.of("(sv)", text, Variant.of("t", random.nextLong()));
      long cookie = random.nextLong() | 1;
      byte[] bytes = write(header, cookie, 0, body);

      Variant whole = Variant.fromBytes(MESSAGE, bytes).requireNormal();
      assertThat(whole.get(7).get(0)).isEqualTo(body);
      IncomingMessage message = new IncomingMessage(bytes, 0, bytes.length);
      assertThat(message.header(null, ":1.7")).isEqualTo(header);
      assertThat(message.cookie()).isEqualTo(cookie);
      assertThat(message.body()).isEqualTo(body);
    }
  }

  @Test
  void damageGivesAClearErrorOrAValidMessage() {
    byte[] original = write(CALL, 5, 0, Variant.parse("('a', {'k': <[1, 2]>}, true)"));
    Random random = new Random(7);
    int refused = 0;
    for (int round = 0; round < 20_000; round++) {
      int length = round % 8 == 0 ? 1 + random.nextInt(original.length) : original.length;
      byte[] bytes = Arrays.copyOf(original, length);
      for (int changes = 1 + random.nextInt(3); changes > 0; changes--) {
        bytes[random.nextInt(length)] = (byte) random.nextInt(256);
      }
      try {
        IncomingMessage message = new IncomingMessage(bytes, 0, length);
        Header header = message.header(null, null);
        assertThat(write(header, 1, message.replyCookie(), message.body())).isNotEmpty();
      } catch (ValueException | BusException e) {
        refused++;
      }
    }
    assertThat(refused).isBetween(10_000, 19_999);
  }

  @Test
  void typesThatDbusLacksAreRefusedBothWays() {
    for (String text :
        List.of(
            "(@ms 'a',)",
            "([<@mi 1>],)",
            "(<()>,)",
            "(<{1, 2}>,)",
            "(" + "<".repeat(65) + "1" + ">".repeat(65) + ",)")) {
      Variant body = Variant.parse(text);
      assertThatThrownBy(() -> write(CALL, 1, 0, body)).hasMessageContaining("D-Bus cannot carry");
      byte[] bytes =
          Variant.parse(MESSAGE, "(0x6c, 1, 0, 2, 0, 1, {1: <@o '/'>, 3: <'M'>}, <" + text + ">)")
              .toBytes();
      assertThatThrownBy(() -> new IncomingMessage(bytes, 0, bytes.length))
          .hasMessageContaining("D-Bus cannot carry");
    }
  }

  private static byte[] write(Header header, long cookie, long replyCookie, Variant body) {
    OutgoingMessage message = new OutgoingMessage(header, replyCookie, Body.of(body));
    byte[] bytes = new byte[message.size()];
    message.put(ByteBuffer.wrap(bytes).order(LITTLE_ENDIAN), 0, cookie);
    return bytes;
  }
}
