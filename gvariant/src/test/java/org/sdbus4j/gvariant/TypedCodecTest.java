package org.sdbus4j.gvariant;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.sdbus4j.gvariant.internal.FlatCodec;

class TypedCodecTest {
  private record Device(String name, List<String> uuids) {}

  private record Pair<A, B>(A first, B second) {}

  private record Empty() {}

  private enum Colour {
    @WireName("red")
    RED,
    GREEN
  }

  @Sig("u")
  private enum State {
    @WireNumber(10)
    ASLEEP,
    @WireNumber(70)
    CONNECTED
  }

  private record Scalars(
      boolean b,
      byte y,
      short n,
      @Sig("q") int q,
      int i,
      @Sig("u") long u,
      long x,
      @Sig("t") long t,
      double d,
      String s) {}

  @SuppressWarnings("ArrayRecordComponent") // Arrays are what is tested.
  private record Containers(
      @Sig("au") int[] whole,
      @Sig("q") int[] each,
      @Sig("aau") long[][] grid,
      double[] doubles,
      short[] shorts,
      boolean[] flags,
      ByteBuffer buffer,
      @Sig("ao") String[] paths,
      Set<@Sig("u") Long> ids,
      @Sig("a{ug}") Map<Integer, Signature> table,
      Optional<Pair<Colour, @Sig("i") Colour>> maybe,
      List<? extends Map.Entry<State, Empty>> entries,
      @Sig("ai") Variant lazy) {}

  @Sig("a{sv}")
  private record Settings(
      double volume,
      @WireName("max-rate") Optional<@Sig("u") Integer> rate,
      Optional<Variant> extra) {}

  private static void assertRoundTrip(Codec<?> codec, String type, String text) {
    assertThat(codec.type()).isEqualTo(Type.of(type));
    for (ByteOrder order : List.of(ByteOrder.LITTLE_ENDIAN, ByteOrder.BIG_ENDIAN)) {
      byte[] bytes = Variant.parse(codec.type(), text).toBytes(order);
      assertThat(rewrite(codec, Variant.fromBytes(codec.type(), bytes, order)).toPlainString())
          .isEqualTo(text);
    }
  }

  private static <T> Variant rewrite(Codec<T> codec, Variant value) {
    return Variant.of(codec, value.as(codec));
  }

  @Property(seed = "3", tries = 300)
  void recordsSurviveTheirBytes(@ForAll long seed) {
    Random random = new Random(seed);
    Map<String, List<Scalars>> value = new LinkedHashMap<>();
    for (int i = random.nextInt(4); i > 0; i--) {
      Scalars scalars =
          new Scalars(
              random.nextBoolean(),
              (byte) random.nextInt(),
              (short) random.nextInt(),
              random.nextInt(65536),
              random.nextInt(),
              random.nextLong(1L << 32),
              random.nextLong(),
              random.nextLong(),
              random.nextGaussian(),
              "é".repeat(random.nextInt(200)));
      value.put("k" + random.nextInt(), Collections.nCopies(random.nextInt(3), scalars));
    }
    var codec = Codec.of(new TypeToken<Map<String, List<Scalars>>>() {});
    byte[] bytes = Variant.of(codec, value).toBytes();
    assertThat(Variant.fromBytes(Type.of("a{sa(bynqiuxtds)}"), bytes).as(codec))
        .containsExactlyEntriesOf(value);
  }

  @Test
  void carriesEveryKindOfContainer() {
    assertRoundTrip(
        Codec.of(Containers.class),
        "(auaqaauadanabayaoaua{ug}m(si)a{u()}ai)",
        "([1], [65535], [[4294967295], []], [0.5], [-2], [true, false], [0x01], ['/a'], [2, 1],"
            + " {9: 'as', 1: ''}, ('red', 1), {70: (), 70: ()}, [3])");
  }

  @Test
  void unsignedValuesThatDoNotFitAreErrorsBothWays() {
    record Count(@Sig("u") int value) {}
    assertThatThrownBy(() -> Variant.of(Codec.of(Count.class), new Count(-1)))
        .hasMessage("Count.value: -1 does not fit in u");
    assertThatThrownBy(() -> Variant.parse("(uint32 2147483648,)").as(Count.class))
        .hasMessageStartingWith("Count.value: 2147483648 does not fit in an int");
    assertThatThrownBy(() -> Variant.parse("@au [1, 2147483648]").as(int[].class))
        .hasMessageStartingWith("[1]: 2147483648 does not fit");
  }

  @Test
  void aMismatchNamesItsPath() {
    record Adapter(Map<String, Device> devices) {}
    Codec<Device> strict = Codec.of(Device.class);
    assertThatThrownBy(() -> Variant.parse("('d', [<'a'>, <'b'>, <uint32 1>])").as(Device.class))
        .isInstanceOf(ValueException.class)
        .hasMessage("Device.uuids[2]: expected s, found u");
    assertThatThrownBy(() -> Variant.parse("({'hci0': ('d', [1])},)").as(Adapter.class))
        .hasMessage("Adapter.devices['hci0'].uuids[0]: expected s, found i");
    assertThatThrownBy(() -> Variant.parse("('d', @au [])").as(strict))
        .hasMessage("Device.uuids: expected as, found au");
    assertThatThrownBy(() -> Variant.parse("('d', ['a'], 1)").as(strict))
        .hasMessage("Device: expected (sas), found (sasi)");
    assertThatThrownBy(() -> Variant.of(strict, new Device(null, List.of())))
        .hasMessage("Device.name: expected s, found null");
    assertThatThrownBy(
            () -> Variant.build(Type.of("(sau)"), w -> strict.write(w, new Device("", List.of()))))
        .hasMessage("Device.uuids: expected au, found as");
    assertThatThrownBy(() -> Variant.parse("'blue'").as(Colour.class))
        .hasMessage(
            "expected one of [red, GREEN] for Colour, found blue; to read other values too, mark a constant with @WireUnknown");
  }

  @Test
  void aRecordAsADictionaryHasNamedAndOptionalEntries() {
    assertRoundTrip(Codec.of(Settings.class), "a{sv}", "{'volume': <0.5>}");
    assertRoundTrip(
        Codec.of(Settings.class),
        "a{sv}",
        "{'volume': <0.5>, 'max-rate': <uint32 8>, 'extra': <@as []>}");
    assertThat(Variant.parse("{'new': <1>, 'volume': <1.0>, 'volume': <2.0>}").as(Settings.class))
        .isEqualTo(new Settings(1, Optional.empty(), Optional.empty()));
    assertThatThrownBy(() -> Variant.parse("{'max-rate': <uint32 8>}").as(Settings.class))
        .hasMessageStartingWith("Settings.volume: no entry 'volume'");
    assertThatThrownBy(() -> Variant.parse("{'max-rate': <8>}").as(Settings.class))
        .hasMessage(
            "Settings.rate: expected u, found i; to read other types too, mark Settings with @Lenient");
  }

  @Test
  void asConvertsWhatUsersExpect() {
    assertThat(Variant.parse("<<objectpath '/a'>>").as(String.class)).isEqualTo("/a");
    assertThat(Variant.parse("uint16 7").as(Integer.class)).isEqualTo(7);
    assertThat(Variant.parse("<uint32 4294967295>").as(Long.class)).isEqualTo(0xffffffffL);
    assertThat(Variant.parse("uint64 7").as(long.class)).isEqualTo(7);
    assertThat(Variant.parse("b'a'").as(byte[].class)).containsExactly('a', 0);
    assertThat(Variant.parse("(1, 'a')").as(List.class).toArray()).containsExactly(1, "a");
    assertThat(Variant.parse("<1>").as(Variant.class)).hasToString("1");
    Device device = new Device("d", List.of("a"));
    assertThat(Variant.parse("<('d', ['a'])>").as(Device.class)).isEqualTo(device);
    assertThat(Variant.parse("{'uuids': <['a']>, 'name': <'d'>}").as(Device.class))
        .isEqualTo(device);
    assertThatThrownBy(() -> Variant.of("t", -1L).as(Long.class))
        .hasMessageStartingWith("18446744073709551615 does not fit");
    assertThatThrownBy(() -> Variant.parse("1").as(String.class)).hasMessage("expected s, found i");
  }

  @Test
  void containersInsideVariantsDecodeAlikeAtAnyDepth() {
    record Node(Device device, List<Map<String, Variant>> configs, List<ObjectPath> children) {}
    String all = "{'device': <('d', ['a'])>, 'configs': <[{'k': <1>}]>, 'children': <@ao ['/']>}";
    Node node =
        new Node(
            new Device("d", List.of("a")),
            List.of(Map.of("k", Variant.of("i", 1))),
            List.of(ObjectPath.of("/")));
    assertThat(Variant.parse(all).as(Node.class)).isEqualTo(node);
    assertThat(Variant.parse("[<<" + all + ">>]").get(0).as(Node.class)).isEqualTo(node);
  }

  interface Service {
    @Sig("t")
    long call(List<@Sig("u") Long> ids, @Sig("a{sv}") Device options, @Sig("v") String boxed);
  }

  @Test
  void methodsDeclareTheirTypes() {
    var method = Service.class.getDeclaredMethods()[0];
    assertThat(Codec.of(method.getAnnotatedReturnType()).type()).hasToString("t");
    assertThat(Stream.of(method.getAnnotatedParameterTypes()).map(p -> Codec.of(p).type() + ""))
        .containsExactly("au", "a{sv}", "v");
  }

  @Test
  void recordsAreCarriedFlatAsMessageArguments() {
    FlatCodec<Device> flat = (FlatCodec<Device>) Codec.of(Device.class);
    Device device = new Device("d", List.of("a"));
    Variant body =
        Variant.build(
            Type.of("(sasi)"),
            writer -> {
              writer.openTuple();
              flat.writeMembers(writer, device);
              writer.writeInt(1);
              writer.closeContainer();
            });
    ValueReader reader = body.reader();
    reader.enterTuple();
    assertThat(flat.readMembers(reader)).isEqualTo(device);
    assertThat(reader.readInt()).isEqualTo(1);
  }

  private static final class Uuids {
    @SuppressWarnings("unused") // Found through @WithCodec.
    static final Codec<UUID> CODEC = Codec.of(String.class).map(UUID::fromString, UUID::toString);
  }

  @WithCodec(Celsius.Tenths.class)
  private record Celsius(double degrees) {
    static final class Tenths implements Codec<Celsius> {
      @Override
      public Type type() {
        return Type.of("n");
      }

      @Override
      public void write(ValueWriter writer, Celsius value) {
        writer.writeShort((short) Math.round(value.degrees * 10));
      }

      @Override
      public Celsius read(ValueReader reader) {
        return new Celsius(reader.readShort() / 10.0);
      }
    }
  }

  @Test
  void usersCodecsApplyToAClassOrAUse() {
    record Reading(List<@WithCodec(Uuids.class) UUID> sensors, Celsius value) {}
    assertRoundTrip(Codec.of(Reading.class), "(asn)", "(['" + new UUID(1, 2) + "'], 215)");
    assertThat(Variant.of("n", new Celsius(2)).as(Celsius.class)).isEqualTo(new Celsius(2));
    assertThatThrownBy(() -> Variant.parse("(['x'], int16 1)").as(Reading.class))
        .isInstanceOf(ValueException.class)
        .hasMessageStartingWith("Reading.sensors[0]: Invalid UUID");
  }

  @Test
  void aConstructorsRefusalIsABadValue() {
    record Port(int number) {
      @SuppressWarnings("unused") // The codec calls it.
      Port {
        if (number < 0) {
          throw new IllegalArgumentException("negative");
        }
      }
    }
    assertThatThrownBy(() -> Variant.parse("(-1,)").as(Port.class))
        .isInstanceOf(ValueException.class)
        .hasMessage("Port: negative");
  }

  @Test
  void wrongDeclarationsFailWhenTheCodecIsMade() {
    record Tree(List<Tree> children) {}
    record Growing<T>(List<Growing<Pair<T, T>>> more) {}
    record Dated(Instant when) {}
    record Single(float ratio) {}
    record Misnamed(@Sig("u") String id) {}
    record Keyed(Map<Empty, String> table) {}
    record Miscoded(@WithCodec(Uuids.class) String id) {}
    @Sig("a{sv}")
    record Twins(int a, @WireName("a") int b) {}
    enum Untyped {
      @WireNumber(1)
      ONE
    }
    Map<Class<?>, String> complaints =
        Map.of(
            Tree.class, "Tree.children: Tree contains itself",
            Growing.class, "Growing contains itself",
            Dated.class, "Dated.when: java.time.Instant has no wire type; use a record, or name",
            Single.class, "Single.ratio: float has no wire type; use double",
            Misnamed.class, "Misnamed.id: String is s and cannot be u",
            Keyed.class, "Keyed.table: a key must have a basic type",
            Miscoded.class, "Miscoded.id: @WithCodec names a codec of java.util.UUID",
            Twins.class, "Twins.b: the key 'a' belongs to a",
            Untyped.class, "Untyped has numbers but no type",
            List.class, "TypeToken");
    complaints.forEach(
        (javaType, complaint) ->
            assertThatThrownBy(() -> Codec.of(javaType))
                .isInstanceOf(ValueException.class)
                .hasMessageContaining(complaint));
  }

  @Test
  void aCodecIsBuiltOnce() {
    assertThat(Codec.of(Device.class)).isSameAs(Codec.of(Device.class));
    TypeToken<Pair<String, Long>> token = new TypeToken<>() {};
    assertThat(Codec.of(token)).isSameAs(Codec.of(token));
    assertThat(Codec.of(token).type()).hasToString("(sx)");
  }
}
