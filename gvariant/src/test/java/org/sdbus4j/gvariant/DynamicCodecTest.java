package org.sdbus4j.gvariant;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

class DynamicCodecTest {
  private record Point(int x, int y) {}

  private enum Mode {
    OFF,
    ON {}
  }

  @Provide
  Arbitrary<Variant> values() {
    return RandomValues.values();
  }

  @Property(seed = "11", tries = 500)
  void whatIsReadIsWrittenBackUnchanged(@ForAll("values") Variant value) {
    Codec<Object> codec = Codec.dynamic(value.type());
    Variant again = Variant.of(codec, value.as(codec));
    // A map drops repeated keys, so only a value without dictionaries must survive the first trip.
    if (!value.type().toString().contains("a{")) {
      assertThat(again).isEqualTo(value);
    }
    assertThat(Variant.of(codec, Variant.fromBytes(value.type(), again.toBytes()).as(codec)))
        .isEqualTo(again);
  }

  @Test
  void takesAnyFittingJavaValue() {
    assertThat(Variant.of("(ynqiuxtd)", 200, (byte) -1, 1L, (short) 2, 3, 4, -1L, 5))
        .hasToString(
            "(byte 0xc8, int16 -1, uint16 1, 2, uint32 3, int64 4, uint64 18446744073709551615, 5.0)");
    assertThat(Variant.of("(ogsu)", "/a", "as", Mode.ON, Mode.ON).toPlainString())
        .isEqualTo("('/a', 'as', 'ON', 1)");
    assertThat(
            Variant.of(
                    "(auayasab)",
                    new int[] {1},
                    ByteBuffer.wrap(new byte[] {2}),
                    Set.of("a"),
                    new boolean[] {true})
                .toPlainString())
        .isEqualTo("([1], [0x02], ['a'], [true])");
    assertThat(
            Variant.of("a(uu)", List.of(new Point(1, 2), List.of(3, 4), Variant.of("(uu)", 5, 6)))
                .toPlainString())
        .isEqualTo("[(1, 2), (3, 4), (5, 6)]");
    assertThat(Variant.of("a{sv}", new Point(1, 2))).hasToString("{'x': <1>, 'y': <2>}");
    assertThat(Variant.of("(mimi)", Optional.empty(), 1)).hasToString("(@mi nothing, @mi 1)");
    assertThat(Variant.of("t", BigInteger.ONE.shiftLeft(63)))
        .hasToString("uint64 9223372036854775808");
  }

  @Test
  void readsTheNaturalJavaForms() {
    Variant value = Variant.parse("(uint16 1, uint32 2, [uint32 3], {'b': 1, 'a': 2}, ['x'], <1>)");
    assertThat(((List<?>) value.as(Object.class)).toArray())
        .containsExactly(
            1, 2L, new long[] {3}, Map.of("a", 2, "b", 1), List.of("x"), Variant.of("i", 1));
  }

  @Test
  void aOneMemberTupleTakesItsBareMemberAndNeverSpreadsAnArray() {
    assertThat(Variant.of("(s)", "a")).hasToString("('a',)");
    assertThat(Variant.of("(s)", List.of("a"))).hasToString("('a',)");
    assertThat(Variant.of("(as)", new String[] {"a"})).hasToString("(['a'],)");
    assertThat(Variant.of("(as)", List.of(List.of("a")))).hasToString("(['a'],)");
    assertThat(Variant.of("as", new String[] {"a", "b"})).hasToString("['a', 'b']");
    assertThatThrownBy(() -> Variant.of("as", "a", "b")).hasMessageContaining("tuple type");
  }

  @Test
  void refusesWhatDoesNotFitAndSaysWhere() {
    assertThatThrownBy(() -> Variant.of("u", -1)).hasMessage("-1 does not fit in u");
    assertThatThrownBy(() -> Variant.of("t", -1)).hasMessage("-1 does not fit in t");
    assertThatThrownBy(() -> Variant.of("d", (1L << 53) + 1)).hasMessageEndingWith("fit in d");
    assertThatThrownBy(() -> Variant.of("i", 1.5))
        .hasMessage("expected i, found a java.lang.Double");
    assertThatThrownBy(() -> Variant.of("aq", new int[] {1, 65536}))
        .hasMessage("[1]: 65536 does not fit in q");
    assertThatThrownBy(() -> Variant.of("(ias)", 1, Arrays.asList("a", null)))
        .hasMessage("[1][1]: expected s, found null");
    assertThatThrownBy(() -> Variant.of("(iii)", 1, 2))
        .hasMessage("expected 3 values for (iii), found 2");
    assertThatThrownBy(() -> Variant.of("a{sv}", Map.of("k", 1)))
        .hasMessageStartingWith("['k']: expected v, found a java.lang.Integer; wrap it");
  }

  @Test
  void aTupleEndsInItsPadding() {
    assertThat(Variant.of("(uy)", 0xffffffffL, 0xa0).toBytes())
        .asHexString()
        .isEqualTo("FFFFFFFFA0000000");
  }

  @Test
  void anEmptyContainerKeepsItsTypeInsideAVariant() {
    Variant both =
        Variant.of("av", List.of(Variant.of("a{sv}", Map.of()), Variant.of("ao", List.of())));
    assertThat(Variant.fromBytes(both.type(), both.toBytes()))
        .hasToString("[<@a{sv} {}>, <@ao []>]");
  }
}
