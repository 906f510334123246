package org.sdbus4j.gvariant;

import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class RecordMapTest {
  @Sig("a{sv}")
  private record Options(
      String title, @WireName("max-size") Optional<@Sig("u") Long> size, Optional<Variant> data) {}

  private final Codec<Options> codec = Codec.of(Options.class);
  private final Variant title = Variant.of("s", "Open");

  @Test
  void aRecordBecomesItsEntriesInOrderAndComesBack() {
    Variant data = Variant.parse("<(1, 'x')>");
    Options options = new Options("Open", Optional.of(7L), Optional.of(data));

    Map<String, Variant> map = codec.toMap(options);

    assertThat(map)
        .containsExactly(
            entry("title", title), entry("max-size", Variant.of("u", 7)), entry("data", data));
    assertThat(codec.fromMap(map)).isEqualTo(options);
  }

  @Test
  void absentComponentsHaveNoEntryAndUnknownKeysAreSkipped() {
    Options options = new Options("Open", Optional.empty(), Optional.empty());

    Map<String, Variant> map = codec.toMap(options);
    assertThat(map).containsOnlyKeys("title");
    map.put("x-vendor", Variant.of("b", true));

    assertThat(codec.fromMap(map)).isEqualTo(options);
  }

  @Test
  void entriesThatDoNotFitFailWithTheirPath() {
    assertThatThrownBy(() -> codec.fromMap(Map.of()))
        .isInstanceOf(ValueException.class)
        .hasMessageStartingWith("Options.title: no entry 'title'");
    assertThatThrownBy(() -> codec.fromMap(Map.of("title", title, "max-size", title)))
        .hasMessageStartingWith("Options.size: expected u, found s");
  }

  @Test
  void aLenientRecordConvertsItsEntries() {
    @Lenient
    @Sig("a{sv}")
    record Track(long length) {}

    assertThat(Codec.of(Track.class).fromMap(Map.of("length", Variant.of("d", 200.0))))
        .isEqualTo(new Track(200));
  }

  @Test
  void aTupleIsRefusedWithTheFix() {
    record Plain(String title) {}
    Codec<Plain> tuple = Codec.of(Plain.class);
    String complaint = "this codec is (s); mark the record with @Sig(\"a{sv}\")";

    assertThatThrownBy(() -> tuple.toMap(new Plain("Open"))).hasMessageEndingWith(complaint);
    assertThatThrownBy(() -> tuple.fromMap(Map.of("title", title))).hasMessageEndingWith(complaint);
  }
}
