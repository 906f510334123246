package org.sdbus4j.gvariant;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class RecursiveRecordTest {
  private record Item(int id, Map<String, Variant> properties, List<@Sig("v") Item> children) {}

  private record Chain(List<@Sig("v") Chain> next) {}

  private record Folder(String name, List<@Sig("v") Link> links) {}

  private record Link(List<Folder> targets) {}

  private static <T> T roundTrip(Class<T> javaType, String text) {
    Variant value = Variant.parse(text);
    T read = value.as(Codec.of(javaType));
    assertThat(Variant.of(Codec.of(javaType), read)).isEqualTo(value);
    return read;
  }

  private static Chain chain(int length) {
    return new Chain(length == 1 ? List.of() : List.of(chain(length - 1)));
  }

  @Test
  void aRecordContainsItselfInsideAVariant() {
    String text = "(0, @a{sv} {}, [<(1, {'label': <'File'>}, [<(2, @a{sv} {}, @av [])>])>])";
    Item leaf = new Item(2, Map.of(), List.of());
    Item file = new Item(1, Map.of("label", Variant.of("s", "File")), List.of(leaf));
    Item root = new Item(0, Map.of(), List.of(file));

    assertThat(roundTrip(Item.class, text)).isEqualTo(root);
    assertThat(Variant.parse(text).as(Item.class)).isEqualTo(root);
    assertThat(Variant.of("(ia{sv}av)", root)).isEqualTo(Variant.parse(text));
  }

  @Test
  void theVariantMayBeDeclaredInAnyPlace() {
    record OnList(@Sig("av") List<OnList> next) {}
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record OnArray(@Sig("av") OnArray[] next) {}
    @Sig("(av)")
    record OnRecord(List<OnRecord> next) {}
    record AroundList(@Sig("v") List<AroundList> next) {}
    record Generic<T>(T value, List<@Sig("v") Generic<T>> next) {}

    for (Class<?> javaType : List.of(OnList.class, OnArray.class, OnRecord.class)) {
      roundTrip(javaType, "([<([<([<(@av [],)>],)>],)>],)");
    }
    roundTrip(AroundList.class, "(<[(<[(<@a(v) []>,)]>,)]>,)");
    Generic<String> inner = new Generic<>("b", List.of(new Generic<>("c", List.of())));
    assertThat(
            Variant.parse("('a', [<('b', [<('c', @av [])>])>])")
                .as(Codec.of(new TypeToken<Generic<String>>() {})))
        .isEqualTo(new Generic<>("a", List.of(inner)));
  }

  @Test
  void eachEntryOfADictionaryRecordIsAVariant() {
    @Sig("a{sv}")
    record Node(Optional<@Sig("a{sv}") Node> first, Optional<List<Node>> rest) {}
    @Lenient
    @Sig("a{sv}")
    record Loose(long n, Optional<Loose> next) {}

    roundTrip(Node.class, "{'first': <{'first': <{'rest': <[{'rest': <[@a{sv} {}]>}]>}>}>}");
    Variant loose = Variant.parse("{'n': <1>, 'next': <{'n': <2>, 'next': <{'n': <3.0>}>}>}");
    assertThat(loose.as(Loose.class).next().flatMap(Loose::next))
        .contains(new Loose(3, Optional.empty()));
  }

  @Test
  void recordsContainEachOtherIfOneStepIsAVariant() {
    String folder = "('a', [<([('b', [<([('c', @av [])],)>])],)>])";

    roundTrip(Folder.class, folder);
    roundTrip(Link.class, "([" + folder + "],)");
  }

  @Test
  void aCircleWithNoVariantIsRefusedWithTheFix() {
    record Tree(List<Tree> children) {}
    record Holder(@Sig("v") Tree tree) {}
    record Half(List<@Sig("v") Half> boxed, List<Half> bare) {}

    assertThatThrownBy(() -> Codec.of(Tree.class))
        .isInstanceOf(ValueException.class)
        .hasMessage(
            "Tree.children: Tree contains itself, which a wire type can only inside a variant;"
                + " write @Sig(\"v\") Tree");
    assertThatThrownBy(() -> Codec.of(Holder.class))
        .hasMessageStartingWith("Holder.tree.children: Tree contains itself");
    assertThatThrownBy(() -> Codec.of(Half.class))
        .hasMessageContaining(".bare: Half contains itself");
  }

  @Test
  void typeArgumentsThatGrowWithoutEndAreRefused() {
    record Growing<T>(T value, List<@Sig("v") Growing<@Sig("v") List<T>>> more) {}

    assertThatThrownBy(() -> Codec.of(new TypeToken<Growing<String>>() {}))
        .isInstanceOf(ValueException.class)
        .hasMessageContaining("Growing contains itself with ever larger types");
  }

  private record Broken(@Sig("v") Part part, Instant when) {}

  private record Part(List<@Sig("v") Broken> owners) {}

  private record Whole(@Sig("v") Broken broken) {}

  @Test
  void aCircleThatFailsLeavesNoHalfBuiltCodec() {
    for (Class<?> javaType : List.of(Whole.class, Part.class, Broken.class)) {
      assertThatThrownBy(() -> Codec.of(javaType))
          .isInstanceOf(ValueException.class)
          .hasMessageContaining(".when: java.time.Instant has no wire type");
    }
  }

  @Test
  void aChildOfAnotherTypeFailsWithItsPath() {
    Variant value = Variant.parse("([<([<(@av [],)>, <'x'>],)>],)");

    assertThatThrownBy(() -> value.as(Chain.class))
        .hasMessage("Chain.next[0].next[1]: expected (av), found s");
  }

  @Test
  void writingStopsAtTheDepthLimit() {
    Codec<Chain> codec = Codec.of(Chain.class);
    Chain endless = new Chain(new ArrayList<>());
    endless.next().add(endless);

    assertThat(Variant.of(codec, chain(42)).as(codec)).isEqualTo(chain(42));
    for (Chain tooDeep : List.of(chain(43), endless)) {
      assertThatThrownBy(() -> Variant.of(codec, tooDeep))
          .isInstanceOf(ValueException.class)
          .hasMessage(
              "Chain.next[0].next[0].next[0] ... next[0].next[0].next[0]:"
                  + " values nest deeper than 128 levels, and could not be read back");
    }
  }

  @Test
  void readingStopsAtTheDepthLimit() {
    // No writer makes these bytes: each round puts all so far in a v, as an array's one element.
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (int i = 0; i < 1000; i++) {
      bytes.writeBytes("\0(av)".getBytes(StandardCharsets.US_ASCII));
      int end = bytes.size();
      bytes.write(end);
      if (end >= 255) {
        bytes.write(end >> 8);
      }
    }
    Variant deep = Variant.fromBytes(Type.of("(av)"), bytes.toByteArray());

    assertThatThrownBy(() -> deep.as(Chain.class))
        .isInstanceOf(ValueException.class)
        .hasMessage(
            "Chain.next[0].next[0].next[0] ... next[0].next[0].next[0]: expected (av), found (),"
                + " as in a variant that is damaged or nests deeper than 128 levels");
  }
}
