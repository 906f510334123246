package org.sdbus4j.gvariant;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PathEncodingTest {
  @Provide
  Arbitrary<String> ids() {
    return Arbitraries.oneOf(
            Arbitraries.of("_", "/", "%", "0", "2", "e", "F", ".").map(text -> text.codePointAt(0)),
            Arbitraries.integers().between(1, 0xd7ff),
            Arbitraries.integers().between(0xe000, Character.MAX_CODE_POINT))
        .map(Character::toString)
        .list()
        .ofMaxSize(8)
        .map(parts -> String.join("", parts));
  }

  @Property(seed = "1", tries = 1000)
  void anyIdSurvivesAValidPath(@ForAll("ids") String first, @ForAll("ids") String second) {
    for (String prefix : List.of("/", "/org/example")) {
      assertThat(ObjectPath.of(ObjectPath.encode(prefix, first).toString()).decode(prefix))
          .contains(first);
    }
    String path = ObjectPath.encodeMany("/%/job_%_1/x", first, second).toString();
    assertThat(ObjectPath.of(path).decodeMany("/%/job_%_1/x")).contains(List.of(first, second));
  }

  @ParameterizedTest
  @ValueSource(strings = {"/a/x_00y", "/a/_ff", "/a/_c3", "/a/_ed_a0_80", "/a/_c0_af"})
  void bytesThatAreNoTextGiveNoId(String path) {
    assertThat(ObjectPath.of(path).decode("/a")).isEmpty();
    assertThat(ObjectPath.of(path).decodeMany("/a/%")).isEmpty();
  }

  @Test
  void idThatCouldNotComeBackIsRefused() {
    assertThatThrownBy(() -> ObjectPath.encode("/", "a\0b")).hasMessageContaining("NUL");
    assertThatThrownBy(() -> ObjectPath.encode("/", "\ud800")).hasMessageContaining("surrogate");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a/%", "/a/%/", "/a-b/%", "/a/%_%"})
  void badPrefixOrTemplateIsRefused(String bad) {
    assertThatThrownBy(() -> ObjectPath.encode(bad, "x")).hasMessageContaining("invalid object");
    assertThatThrownBy(() -> ObjectPath.ROOT.decode(bad)).hasMessageContaining("invalid object");
    assertThatThrownBy(() -> ObjectPath.encodeMany(bad, "x")).hasMessageContaining("at most one");
    assertThatThrownBy(() -> ObjectPath.ROOT.decodeMany(bad)).hasMessageContaining("at most one");
  }

  @Test
  void templateNeedsOneIdForEachPlace() {
    assertThatThrownBy(() -> ObjectPath.encodeMany("/%/%", "x")).hasMessageEndingWith("2, not 1");
    assertThatThrownBy(() -> ObjectPath.encodeMany("/a", "x")).hasMessageEndingWith("0, not 1");
  }
}
