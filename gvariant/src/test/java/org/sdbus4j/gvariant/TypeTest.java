package org.sdbus4j.gvariant;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TypeTest {
  private static final Type S = Type.of("s");

  @Test
  void longTypesThatWereFoundEqualShareTheStringThatIsCompared() {
    String members = "s".repeat(300);
    Type first = Type.of("(" + members + ")");
    Type second = Type.of("a(" + members + ")").element();
    Type other = Type.of("(" + members + "i)");

    assertThat(first).isEqualTo(second).isNotEqualTo(other);
    assertThat(first.toString()).isSameAs(second.toString());
  }

  @Test
  void composedTypesEqualParsedOnes() {
    Type dictionary = Type.array(Type.entry(S, Type.of("v")));
    Type composed = Type.tuple(List.of(dictionary, Type.maybe(S), Type.tuple(List.of())));
    Type parsed = Type.of("(a{sv}ms())");

    assertThat(composed).isEqualTo(parsed).isEqualTo(Type.tuple("a{sv}ms()"));
    assertThat(parsed.members().get(0)).isEqualTo(dictionary).hasSameHashCodeAs(dictionary);
    assertThat(parsed.members()).map(Type::toString).containsExactly("a{sv}", "ms", "()");
    assertThat(parsed.members().get(0).element().members().size()).isEqualTo(2);
    assertThat(parsed.signature()).isEqualTo("a{sv}ms()");
    assertThat(Type.tuple("")).hasToString("()");
  }

  @Test
  void onlyLettersOtherThanVAreBasic() {
    assertThat(Signature.of("bynqiuxthdsog").types()).allMatch(Type::isBasic);
    assertThat(Signature.of("vay(){sv}").types()).hasSize(4).noneMatch(Type::isBasic);
  }

  @ParameterizedTest
  @CsvSource({
    "'', 0, found the end",
    "a, 1, found the end",
    "ii, 1, parentheses",
    "(ii, 3, ')'",
    "a{vs}, 2, basic",
    "{sii}, 3, '}'",
    "{s}, 2, '}'",
    "a*, 1, indefinite",
    "(iz), 2, 'z'",
    "é, 0, é"
  })
  void badTypesNameThePositionAndCause(String text, int position, String cause) {
    assertThatExceptionOfType(ValueException.class)
        .isThrownBy(() -> Type.of(text))
        .withMessageContaining("at position " + position + ":")
        .satisfies(e -> assertThat(e.getMessage().split(": ", 2)[1]).contains(cause));
  }

  @Test
  void aSignatureCannotCloseItsTupleEarly() {
    assertThatExceptionOfType(ValueException.class)
        .isThrownBy(() -> Type.tuple("i)(i"))
        .withMessageContaining("position 1");
  }

  @Test
  void containersNestAtMost128Deep() {
    Type deepest = Type.of("a".repeat(128) + "y");

    assertThatExceptionOfType(ValueException.class)
        .isThrownBy(() -> Type.maybe(deepest))
        .withMessageContaining("deeper than 128");
    assertThatExceptionOfType(ValueException.class)
        .isThrownBy(() -> Type.of("(".repeat(1_000_000)))
        .satisfies(e -> assertThat(e.getMessage()).contains("deeper").hasSizeLessThan(500));
  }

  @Test
  void typesStayRightWhenTheCacheOverflows() {
    for (int i = 0; i < 5_000; i++) {
      String members = Integer.toBinaryString(i).replace('0', 's').replace('1', 'u');
      assertThat(Type.tuple(members).signature()).isEqualTo(members);
      assertThat(Type.of("a(" + members + ")").element().signature()).isEqualTo(members);
    }
  }

  @Test
  void askingForPartsThatATypeLacksFails() {
    assertThatExceptionOfType(ValueException.class).isThrownBy(S::element);
    assertThatExceptionOfType(ValueException.class).isThrownBy(Type.array(S)::members);
  }

  @ParameterizedTest
  @ValueSource(strings = {"ms", "a", "(s", "*", "{as}"})
  void badSignaturesAreRefused(String text) {
    assertThatExceptionOfType(ValueException.class).isThrownBy(() -> Signature.of(text));
  }

  @ParameterizedTest
  @CsvSource({"'', 0", "a, 0", "/a/, 2", "//, 1", "/a//b, 3", "/a-b, 2", "/é, 1"})
  void badObjectPathsNameThePosition(String path, int position) {
    assertThat(ObjectPath.isValid(path)).isFalse();
    assertThatExceptionOfType(ValueException.class)
        .isThrownBy(() -> ObjectPath.of(path))
        .withMessageContaining("at position " + position);
  }

  @Test
  void pathsAndSignaturesCompareByText() {
    assertThat(ObjectPath.of("/")).isEqualTo(ObjectPath.ROOT).isLessThan(ObjectPath.of("/A_0/z"));
    assertThat(Signature.of("as")).isEqualTo(Signature.of("as")).isLessThan(Signature.of("s"));
  }
}
