package org.sdbus4j.kdbus.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class DescriptionsTest {
  @Test
  void textThatNobodyEscapedIsKeptBesideTheEscapes() {
    assertThat(Descriptions.unescape("\ud83d\ude00_20\u00e9_z_4"))
        .isEqualTo("\ud83d\ude00 \u00e9_z_4");
  }

  @Test
  void anyTextBecomesANameThatTheKernelTakes() {
    for (String text : List.of("", "_", "user bus", "a_20b", "h\u00e9\0/", "x".repeat(63))) {
      assertThat(Descriptions.escape(text)).matches("\\w{1,63}");
      assertThat(Descriptions.unescape(Descriptions.escape(text))).isEqualTo(text);
    }
    assertThat(Descriptions.escape("user bus")).isEqualTo("user_20bus");
  }

  @Test
  void aLongTextIsCutBetweenCharacters() {
    assertThat(Descriptions.unescape(Descriptions.escape("\u00e9".repeat(40))))
        .isEqualTo("\u00e9".repeat(10));
  }
}
