package org.sdbus4j.dbus1.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteOrder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.dbus1.internal.wire.MalformedMessageException;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.TypeToken;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.spi.Body;

class DictionaryTest {
  private static final Codec<Map<String, Variant>> DICTIONARY = Codec.of(new TypeToken<>() {});

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void similarKeysOfALargeMessageStayApart(boolean bigEndian) throws IOException {
    Map<String, Variant> sent = new LinkedHashMap<>();
    sent.put("", Variant.of("s", "empty"));
    RandomBodies random = new RandomBodies(1);
    for (int i = 0; i < 200; i++) {
      sent.put("k" + i, Variant.of("i", i));
      sent.put(i + " with the same end", random.tuple());
      sent.put("é".repeat(i + 1), Variant.of("s", "text " + i));
    }
    ByteOrder order = bigEndian ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
    ValueReader reader = read(encode(order, Variant.of("(a{sv}a{sv}s)", sent, sent, "end")));

    assertThat(DICTIONARY.read(reader)).containsExactlyEntriesOf(sent);
    assertThat(DICTIONARY.read(reader)).containsExactlyEntriesOf(sent);
    assertThat(reader.readString()).isEqualTo("end");
  }

  @Test
  void theFirstOfEqualKeysCounts() throws IOException {
    Variant body = Variant.parse("([{'a', <1>}, {'b', <2>}, {'a', <['x']>}],)");

    assertThat(DICTIONARY.read(read(encode(ByteOrder.LITTLE_ENDIAN, body))))
        .containsExactly(Map.entry("a", Variant.of("i", 1)), Map.entry("b", Variant.of("i", 2)));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 32, 33, 100})
  void aListOfStringsInAVariantCannotBeChanged(int length) throws IOException {
    List<String> strings = IntStream.range(0, length).mapToObj(i -> "é" + i).toList();
    Variant sent = Variant.of("as", strings);
    byte[] message = encode(ByteOrder.LITTLE_ENDIAN, Variant.of("(vs)", sent, "end"));
    ValueReader reader = read(message);
    Variant received = reader.readVariant();

    ((List<?>) received.as(Object.class)).clear();

    assertThat(received.as(Object.class)).isEqualTo(strings);
    assertThat(received.toBytes()).isEqualTo(sent.toBytes());
    assertThat(received).isEqualTo(sent).hasSameHashCodeAs(sent);
    assertThat(encode(ByteOrder.LITTLE_ENDIAN, Variant.of("(vs)", received, reader.readString())))
        .isEqualTo(message);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7})
  void everyByteOfPaddingMustBeZero(int padding) {
    Variant body = Variant.of("(ayx)", new byte[12 - padding], 0);
    for (int i = 1; i <= padding; i++) {
      byte[] message = encode(ByteOrder.LITTLE_ENDIAN, body);
      message[message.length - Long.BYTES - i] = 1;

      assertThatThrownBy(() -> read(message))
          .isInstanceOf(MalformedMessageException.class)
          .hasMessageContaining("padding is not zero");
    }
  }

  private static byte[] encode(ByteOrder order, Variant arguments) {
    return Messages.encode(order, Messages.SIGNAL, 1, 0, Body.of(arguments));
  }

  private static ValueReader read(byte[] message) throws IOException {
    return Messages.decode(message).body().reader();
  }
}
