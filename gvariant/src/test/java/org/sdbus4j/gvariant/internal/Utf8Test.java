package org.sdbus4j.gvariant.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.gvariant.ValueException;

class Utf8Test {
  @Test
  void everyCodePointConvertsAsInTheJdk() {
    StringBuilder all = new StringBuilder();
    for (int c = 1; c <= Character.MAX_CODE_POINT; c = c == 0xd7ff ? 0xe000 : c + 1) {
      all.appendCodePoint(c);
    }
    String text = all.toString();
    byte[] bytes = new byte[Utf8.length(text)];

    assertThat(Utf8.encode(text, bytes, 0)).isEqualTo(bytes.length);
    assertThat(Arrays.mismatch(bytes, text.getBytes(UTF_8))).isEqualTo(-1);
    assertThat(text.equals(Utf8.decode(bytes, 0, bytes.length))).isTrue();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "00",
        "80",
        "ff",
        "c080",
        "c1bf",
        "c2",
        "e09fbf",
        "e282",
        "eda080",
        "edbfbf",
        "f08fbfbf",
        "f4908080",
        "f5808080",
        "f09f98"
      })
  void aBadSequenceIsFoundWhereverItIs(String sequence) {
    for (int at = 0; at < 90; at++) {
      for (int after : new int[] {0, 80}) {
        byte[] bytes = HexFormat.of().parseHex("61".repeat(at) + sequence + "61".repeat(after));
        assertThat(Utf8.firstInvalid(bytes, 0, bytes.length)).isEqualTo(at);
        assertThat(Utf8.decode(bytes, 0, bytes.length)).isNull();
      }
    }
  }

  @Test
  void onlyTheGivenPartOfALargeArrayCounts() {
    byte[] bytes = new byte[5000];
    for (int length = 0; length < 20; length++) {
      for (int start : new int[] {3, bytes.length - length - 1, bytes.length - length}) {
        for (int bad = start - 1; bad < Math.min(start + length + 9, bytes.length); bad++) {
          for (byte value : new byte[] {0, (byte) 0x80}) {
            Arrays.fill(bytes, (byte) 1);
            bytes[bad] = value;
            boolean inside = bad >= start && bad < start + length;
            assertThat(Utf8.firstInvalid(bytes, start, length)).isEqualTo(inside ? bad : -1);
          }
        }
      }
    }
  }

  @Test
  void nulAndLoneSurrogatesAreRefused() {
    for (String text : new String[] {"a\0", "é\0", "a\ud800", "a\ud800b", "a\udc00\ud800"}) {
      assertThatExceptionOfType(ValueException.class)
          .isThrownBy(() -> Utf8.encode(text, new byte[16], 0))
          .withMessageContaining("index 1");
      assertThatExceptionOfType(ValueException.class).isThrownBy(() -> Utf8.length(text));
    }
  }
}
