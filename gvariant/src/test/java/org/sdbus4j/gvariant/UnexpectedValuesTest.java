package org.sdbus4j.gvariant;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

class UnexpectedValuesTest {
  enum Status {
    @WireUnknown
    OTHER,
    @WireName("Playing")
    PLAYING
  }

  @Sig("u")
  enum State {
    @WireUnknown
    @WireNumber(0)
    UNKNOWN,
    @WireNumber(70)
    CONNECTED
  }

  @Sig("u")
  enum Step {
    FIRST,
    SECOND,
    @WireUnknown
    OTHER
  }

  enum Twice {
    @WireUnknown
    A,
    @WireUnknown
    B
  }

  @Lenient
  @Sig("a{sv}")
  record Track(
      ObjectPath id,
      Optional<Long> length,
      Optional<List<String>> artist,
      Optional<Double> rating,
      Optional<@Sig("t") Long> size,
      Optional<String> title,
      Optional<Variant> extra) {}

  @Sig("a{sv}")
  record Exact(Optional<Long> length) {}

  private static Track track(String entry) {
    return Variant.parse("{" + entry + ", 'id': <'/t/1'>}").as(Codec.of(Track.class));
  }

  @Test
  void unknownNamesAndNumbersReadAsTheMarkedConstant() {
    assertThat(Variant.of("s", "Buffering").as(Status.class)).isEqualTo(Status.OTHER);
    assertThat(Variant.of("s", "Playing").as(Status.class)).isEqualTo(Status.PLAYING);
    assertThat(Variant.of("u", 80).as(State.class)).isEqualTo(State.UNKNOWN);
    assertThat(Variant.of("u", 1).as(Step.class)).isEqualTo(Step.SECOND);
    assertThat(Variant.of("u", 9).as(Step.class)).isEqualTo(Step.OTHER);
    assertThatThrownBy(() -> Variant.of("u", 1).as(Codec.of(Status.class)))
        .hasMessageContaining("expected s, found u");
    assertThatThrownBy(() -> Codec.of(Twice.class)).hasMessageContaining("keep one");
  }

  @Test
  void theMarkedConstantIsSentOnlyWithAValueOfItsOwn() {
    assertThat(Variant.of(Codec.of(State.class), State.UNKNOWN)).isEqualTo(Variant.of("u", 0));
    assertThat(Variant.of("s", Status.PLAYING)).isEqualTo(Variant.of("s", "Playing"));
    assertThatThrownBy(() -> Variant.of("s", Status.OTHER)).hasMessageContaining("@WireName");
    assertThatThrownBy(() -> Variant.of("u", Step.OTHER)).hasMessageContaining("@WireNumber");
  }

  @Test
  void unknownValuesAreOneElementOfASetAndOneKeyOfAMap() {
    assertThat(Variant.parse("['a', 'Playing', 'b']").as(Codec.of(new TypeToken<Set<Status>>() {})))
        .containsExactly(Status.OTHER, Status.PLAYING);
    assertThat(
            Variant.parse("{'a': 1, 'b': 2}")
                .as(Codec.of(new TypeToken<Map<Status, Integer>>() {})))
        .isEqualTo(Map.of(Status.OTHER, 1));
  }

  @Test
  void lenientRecordConvertsWhatIsClear() {
    for (String length : List.of("int64 200", "uint64 200", "200", "byte 200", "200.0", "<200>")) {
      assertThat(track("'length': <" + length + ">").length()).as(length).contains(200L);
    }
    for (String artist : List.of("'A'", "['A']", "[<'A'>]")) {
      assertThat(track("'artist': <" + artist + ">").artist()).as(artist).contains(List.of("A"));
    }
    assertThat(track("'rating': <1>").rating()).contains(1.0);
    assertThat(track("'title': <['T']>").title()).contains("T");
    assertThat(track("'size': <uint64 18446744073709551615>").size()).contains(-1L);
    assertThat(track("'extra': <7>").extra()).contains(Variant.of("i", 7));
  }

  @Test
  void lenientRecordLeavesOutWhatWouldBeAGuess() {
    Track bare = track("'other': <1>");
    assertThat(bare.id()).isEqualTo(ObjectPath.of("/t/1"));
    for (String entry :
        List.of(
            "'length': <'200'>",
            "'length': <0.5>",
            "'length': <nan>",
            "'length': <1e30>",
            "'length': <uint64 18446744073709551615>",
            "'length': <handle 1>",
            "'size': <-1>",
            "'artist': <[<'A'>, <1>]>",
            "'artist': <{'a': 'b'}>",
            "'title': <['A', 'B']>",
            "'rating': <int64 9007199254740993>")) {
      assertThat(track(entry)).as(entry).isEqualTo(bare);
    }
    assertThatThrownBy(() -> track("'id': <'spotify:track:1'>"))
        .hasMessageStartingWith("Track.id: ");
  }

  @Test
  void otherRecordsRefuseAndNameTheWayOut() {
    assertThatThrownBy(() -> Variant.parse("{'length': <1>}").as(Exact.class))
        .hasMessage(
            "Exact.length: expected x, found i; to read other types too, mark Exact with @Lenient");
  }
}
