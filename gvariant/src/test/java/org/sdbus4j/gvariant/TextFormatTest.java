package org.sdbus4j.gvariant;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Locale;
import java.util.Random;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TextFormatTest {
  @Test
  void parsesAndRefusesWhatGlibDoes() {
    assertThat(Vectors.text()).isNotEmpty();
    for (Vectors.Case line : Vectors.text()) {
      String input = line.string("input");
      if (line.has("error")) {
        assertThatThrownBy(() -> Variant.parse(input), "%s", line)
            .isInstanceOf(ValueException.class)
            .hasMessageStartingWith("at position ");
      } else {
        Variant value = Variant.parse(input);
        assertThat(value.type()).as("%s", line).isEqualTo(line.type());
        assertThat(value.toString()).as("%s", line).isEqualTo(line.string("text"));
        assertThat(value.toBytes()).as("%s", line).isEqualTo(line.bytes("le"));
      }
    }
  }

  @Test
  void printsAndReadsBackGlibsText() {
    assertThat(Vectors.values()).isNotEmpty();
    for (Vectors.Case line : Vectors.values()) {
      assertThat(line.value().toString()).isEqualTo(line.string("text"));
      Variant parsed = Variant.parse(line.string("text"));
      assertThat(parsed.type()).as("%s", line).isEqualTo(line.type());
      assertThat(parsed.toBytes()).as("%s", line).isEqualTo(line.bytes("le"));
    }
  }

  @Test
  void printsDamagedDataAsGlibDoes() {
    assertThat(Vectors.damaged()).isNotEmpty();
    for (Vectors.Case line : Vectors.damaged()) {
      assertThat(line.value().toString()).as("%s", line).isEqualTo(line.string("text"));
    }
  }

  @Provide
  Arbitrary<Variant> values() {
    return RandomValues.values();
  }

  @Property(seed = "7", tries = 500)
  void printedTextParsesToTheSameValue(@ForAll("values") Variant value) {
    assertThat(Variant.parse(value.toString())).isEqualTo(value);
    assertThat(Variant.parse(value.type(), value.toPlainString())).isEqualTo(value);
  }

  @Property(seed = "7", tries = 2000)
  void everyDoubleKeepsItsBitsThroughText(@ForAll long seed) {
    long bits = new Random(seed).nextLong();
    double number = Double.longBitsToDouble(seed % 2 == 0 ? bits : bits >>> 12);
    assertThat(Variant.parse(Variant.of("d", number).toString()).as(Double.class))
        .isEqualTo(Double.valueOf(number));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          [1, 2.5]                       | [1.0, 2.5]
          [1, just 2, nothing]           | [@mi 1, 2, nothing]
          [[], [byte 1]]                 | [@ay [], [0x01]]
          ['/', objectpath '/a']         | [objectpath '/', '/a']
          [{1, 'a'}]                     | {1: 'a'}
          {'a': 1, 'b': uint32 2}        | {'a': 1, 'b': 2}
          @mmi just nothing              | @mmi just nothing
          [010, 0x10, -0x10, +1]         | [8, 16, -16, 1]
          [1e-5, 1e-4, 1e16, 1e17]       | [1.0000000000000001e-05, 0.0001, 10000000000000000.0, 1e+17]
          [0x1.8p1, -inf, -nan, -0.0]    | [3.0, -inf, -nan, -0.0]
          4.9406564584124654e-324        | 4.9406564584124654e-324
          "it's \\a\\u00ad\\u00e9\\q"    | "it's \\a\\u00adéq"
          '\\U0001fae8\\U0001fae9'       | '\uD83E\uDEE8\\U0001fae9'
          b'é"\\a\\n\\0x'                | b'\\303\\251\\"\\007\\n'
          """)
  void infersAndPrintsByGlibsRules(String input, String printed) {
    assertThat(Variant.parse(input)).hasToString(printed);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          [1 2]            | at position 3: expected ',' or ']' after an element, found '2'
          (1)              | at position 2: expected ',' after the first member of a tuple, found ')'
          [1, 'a']         | at position 4: expected a value of the same type as those before it
          <[]>             | at position 1: expected a value whose type can be inferred
          {'a': hello}     | at position 6: expected a value (a string needs quotes), found 'hello'
          byte 256         | at position 5: expected a number of type y from 0 to 255, found 256
          089              | at position 1: expected an octal integer
          1e999            | at position 0: expected a number within the range of d
          'a\\ud800'       | at position 2: expected a code point other than NUL or a surrogate
          ('a              | at position 1: expected a closing '
          {[1]: 2}         | at position 1: expected keys of a basic type
          @a* []           | at position 1: expected a definite type
          @ai ['x']        | at position 5: expected a value of type i, found 'x'
          objectpath 'a'   | at position 11:
          1 2              | at position 2: expected the end of the text
          """)
  void anErrorGivesThePositionAndWhatWasExpected(String input, String message) {
    assertThatThrownBy(() -> Variant.parse(input))
        .isInstanceOf(ValueException.class)
        .hasMessageStartingWith(message);
  }

  @Test
  void plainTextHasAnnotationsOnlyInsideVariants() {
    assertThat(Variant.parse("(uint32 1, @as [], <byte 2>)").toPlainString())
        .isEqualTo("(1, [], <byte 0x02>)");
  }

  @Test
  void nestingStopsAtGlibsLimit() {
    String deepest = "[".repeat(127) + "1" + "]".repeat(127);
    assertThat(Variant.parse(deepest)).hasToString(deepest);
    assertThatThrownBy(() -> Variant.parse("[" + deepest + "]")).hasMessageContaining("128 levels");
    for (String opener : List.of("[", "(", "<", "{", "just ", "@i ", "int32 ")) {
      assertThatThrownBy(() -> Variant.parse(opener.repeat(100_000)))
          .hasMessageContaining("128 levels");
    }
  }

  @Test
  void oneWideElementDoesNotSlowTheInferenceOfTheOthers() {
    // Walking the wide tuple's type again for each element would take 10^10 steps.
    String text = "[(" + "1,".repeat(100_000) + "1)" + ",nothing".repeat(100_000) + "]";
    assertThat(Variant.parse(text).size()).isEqualTo(100_001);
  }

  @Test
  void printableCharactersAgreeWithTheJdkWhereBothKnowThem() {
    StringBuilder printable = new StringBuilder();
    for (int c = 0xa0; c < 0x2000; c++) {
      int category = Character.getType(c);
      if (category == Character.FORMAT) {
        assertThat(Variant.of("s", Character.toString(c)).toString()).startsWith("'\\u");
      } else if (c < 0x800 && category != Character.UNASSIGNED) {
        printable.appendCodePoint(c);
      }
    }
    assertThat(Variant.of("s", printable)).hasToString("'" + printable + "'");
  }

  @Test
  void theLocaleDoesNotMatter() {
    Locale before = Locale.getDefault();
    try {
      for (String tag : List.of("tr-TR", "ar-EG")) {
        Locale.setDefault(Locale.forLanguageTag(tag));
        assertThat(Variant.parse(Type.of("ad"), "[-INFINITY, 1.5]")).hasToString("[-inf, 1.5]");
      }
    } finally {
      Locale.setDefault(before);
    }
  }
}
