package org.sdbus4j.gvariant;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.sdbus4j.gvariant.VariantTest.hex;
import static org.sdbus4j.gvariant.VariantTest.strings;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DamagedDataTest {
  private static final Type V = Type.of("v");

  @ParameterizedTest
  @CsvSource({
    "i, 0100, 0, 'has 2 bytes, not 4'",
    "ab, 000102, 2, neither 0 nor 1",
    "s, 6162, 1, does not end in NUL",
    "s, 61006200, 1, holds a NUL",
    "s, 61eda08000, 1, not valid UTF-8",
    "(yo), 016100, 1, no object path",
    "g, 6d7300, 0, no signature",
    "(yi), 0100070002000000, 2, padding",
    "(uy), 0100000002000009, 7, padding",
    "(), 01, 0, padding",
    "aq, 010203, 0, no multiple of 2",
    "as, 610009, 2, last offset",
    "as, 61006200020104, 5, out of order",
    "(sy), 6100010902, 3, unused bytes",
    "(ss), 6100620009, 4, out of bounds",
    "ms, 610001, 2, zero byte",
    "v, 69, 0, no NUL",
    "v, 01007a, 2, invalid type string"
  })
  void strictModeNamesTheOffsetAndTheFault(String type, String bytes, int offset, String fault) {
    assertThatExceptionOfType(ValueException.class)
        .isThrownBy(hex(type, bytes)::requireNormal)
        .withMessageContaining("at offset " + offset + ":")
        .withMessageContaining(fault);
  }

  @Test
  void offsetsThatAreTooWideAreReadButAreNotNormal() {
    Variant value = hex("as", "78".repeat(253) + "00" + "fe00");

    assertThat(value).isEqualTo(strings("x".repeat(253)));
    assertThatExceptionOfType(ValueException.class)
        .isThrownBy(value::requireNormal)
        .withMessageContaining("wider");
  }

  @Test
  void anOffsetThatGoesBackHidesAllLaterElements() {
    Variant value = hex("as", "610062006300" + "02000406");

    assertThat(value.get(3).reader().readString()).isEmpty();
    assertThat(value.get(0).reader().readString()).isEqualTo("a");
    assertThat(value).isEqualTo(strings("a", "", "", ""));
  }

  @Test
  void aBrokenFirstMemberHidesNoOthers() {
    assertThat(hex("(sss)", "610062006300" + "04ff")).isEqualTo(hex("(sss)", "00006300" + "0201"));
  }

  @Test
  void variantsBeyondTheDepthLimitHoldTheEmptyTuple() {
    Variant value = nestedVariants(1_000_000);
    int levels = 0;
    for (; value.type().equals(V); levels++) {
      value = value.get(0);
    }

    assertThat(levels).isEqualTo(128);
    assertThat(value.type()).hasToString("()");
    assertThat(nestedVariants(1_000_000).normalize()).isEqualTo(nestedVariants(128));
    assertThat(nestedVariants(128).isNormal()).isFalse();
    assertThat(nestedVariants(127).isNormal()).isTrue();
  }

  @Test
  void theWriterRefusesNestingThatCouldNotBeReadBack() {
    Variant wrapped = Variant.build(V, writer -> writer.writeVariant(nestedVariants(126)));
    assertThat(wrapped).isEqualTo(nestedVariants(127));

    assertThatExceptionOfType(ValueException.class)
        .isThrownBy(() -> Variant.build(V, writer -> writer.writeVariant(wrapped)))
        .withMessageContaining("deeper than 128");
  }

  private static Variant nestedVariants(int levels) {
    return Variant.fromBytes(V, ("\7\0y" + "\0v".repeat(levels - 1)).getBytes(US_ASCII));
  }

  @Test
  void overlappingVariantsDoNotMultiplyTheWork() {
    // At each level both variants span the level below, which would make 2^60 leaves.
    byte[] suffix = "\0(ayayvayv)".getBytes(US_ASCII);
    ByteBuffer bytes = ByteBuffer.allocate(4096).order(ByteOrder.LITTLE_ENDIAN);
    bytes.position(300).put("\0ay".getBytes(US_ASCII));
    for (int level = 0; level < 60; level++) {
      short inner = (short) bytes.position();
      bytes.putShort((short) 0).putShort(inner).putShort((short) 0).putShort((short) -1);
      bytes.put(suffix);
    }
    Variant value = Variant.fromBytes(V, bytes.flip());

    assertThat(value.get(0).get(2).get(0).type()).hasToString("(ayayvayv)");
    assertThat(value.get(0).get(4).get(0).type()).hasToString("()");
    assertThat(value.toBytes()).hasSizeLessThan(2 * bytes.limit());
  }

  @Test
  void aVariantSharesItsBytesWithNoOtherMember() {
    // The first offset is out of bounds, and the third and the last member both start at 0.
    String contents = "070079";

    assertThat(hex("(ayayayayay)", contents + "000300ff").toPlainString())
        .isEqualTo("([], [], [0x07, 0x00, 0x79], [], [0x07, 0x00, 0x79])");
    assertThat(hex("(ayayvayay)", contents + "000300ff").toPlainString())
        .isEqualTo("([], [], <byte 0x07>, [], [])");
    assertThat(hex("(ayayayayv)", contents + "000300ff").toPlainString())
        .isEqualTo("([], [], [0x07, 0x00, 0x79], [], <()>)");
  }

  @ParameterizedTest
  @ValueSource(strings = {"ss", "ay", "mi"})
  void aLongTypeInAVariantCannotMultiplyTheData(String member) {
    // These 600 kB would stand for ten thousand million defaults.
    Variant crafted = emptyElements(100_000, "a(" + member.repeat(100_000) + ")");

    assertThat(crafted.isNormal()).isFalse();
    assertThat(crafted).hasToString("<()>");
  }

  @Test
  void damageInAVariantReadsAsDefaultsForEveryTypeThatABusCarries() {
    Variant longest = emptyElements(100_000, "a(" + "s".repeat(252) + ")");
    Variant longer = emptyElements(100_000, "a(" + "s".repeat(253) + ")");

    assertThat(longest.get(0).size()).isEqualTo(100_000);
    assertThat(longer.get(0).type()).hasToString("()");
  }

  private static Variant emptyElements(int count, String type) {
    return Variant.fromBytes(V, ("\0".repeat(4 * count + 1) + type).getBytes(US_ASCII));
  }

  @Test
  void normalDataInAVariantMayHaveATypeOfAnyLength() {
    String tuple = "(" + "@as [], ".repeat(999) + "<1>)";
    Variant written = Variant.parse("<[" + tuple + ", " + tuple + "]>");
    Variant read = Variant.fromBytes(V, written.toBytes());

    assertThat(read.get(0).get(1).get(999)).hasToString("<1>");
    assertThat(read.requireNormal()).isEqualTo(written);
  }

  /** One case for each kind of damage that the specification lists, read as it says. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          x | 0102030405 | 0
          (nu) | 0500eeee09000000 | (5, 9)
          ab | 00027f | [false, true, true]
          as | 6162000203 | ['', '']
          o | 2f612f00 | '/'
          g | 616100 | ''
          mq | 010203 | nothing
          ms | 610009 | 'a'
          a(yq) | 010002000300 | []
          as | 610062006300022006 | ['a', '', '']
          as | 610062020103 | ['a', '', '']
          as | 610009 | []
          (ssss) | 0001 | ('', '', '', '')
          v | 0102006900 | <()>
          """)
  void eachKindOfDamageHasItsDefinedReading(String type, String bytes, String text) {
    Variant value = hex(type, bytes);

    assertThat(value.isNormal()).isFalse();
    assertThat(value.toPlainString()).isEqualTo(text);
  }

  @Test
  void aMillionElementsAreEachFoundWithoutCheckingTheOffsetsAgain() {
    int count = 1_000_000;
    ByteBuffer bytes = ByteBuffer.allocate(5 * count).order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0; i < count; i++) {
      bytes.putInt(count + 4 * i, i == count - 10 ? 0 : i + 1);
    }
    Variant value = Variant.fromBytes(Type.of("aay"), bytes);
    int reachable = 0;
    for (int i = count - 1; i >= 0; i--) {
      reachable += value.get(i).size();
    }

    assertThat(reachable).isEqualTo(count - 10);
  }

  @Test
  void aHugeTypeStringInAVariantOverflowsNoStack() {
    Variant value = Variant.fromBytes(V, ("\0" + "a".repeat(1_000_000) + "y").getBytes(US_ASCII));

    assertThat(value.get(0).type()).hasToString("()");
  }
}
