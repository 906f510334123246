package org.sdbus4j.gvariant;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.Map;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class BinaryPropertiesTest {
  @Provide
  Arbitrary<RandomValues> random() {
    return RandomValues.generators();
  }

  @Property(seed = "1", tries = 2000)
  void valuesSurviveBothByteOrders(@ForAll("random") RandomValues random) {
    Variant value = random.value();
    ByteBuffer big = ByteBuffer.wrap(value.toBytes(BIG_ENDIAN)).asReadOnlyBuffer();
    Variant read = Variant.fromBytes(value.type(), big, BIG_ENDIAN).requireNormal();

    assertThat(read).isEqualTo(value).hasSameHashCodeAs(value);
    assertThat(Variant.build(value.type(), read::writeTo).toBytes()).isEqualTo(value.toBytes());
  }

  @Property(seed = "2", tries = 2000)
  void valuesAreTakenFromReadersOfAnyFormat(@ForAll("random") RandomValues random) {
    Variant value = random.value();
    ValueReader reader = value.reader();
    ValueReader foreign =
        (ValueReader)
            Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {ValueReader.class},
                (proxy, method, arguments) -> method.invoke(reader, arguments));

    assertThat(Variant.read(foreign).toBytes()).isEqualTo(value.toBytes());
    assertThat(reader.hasNext()).isFalse();
  }

  @Property(seed = "3", tries = 4000)
  void damagedDataNormalisesToAnEqualValue(@ForAll("random") RandomValues random) {
    Variant damaged = damaged(random);
    Variant normal = Variant.fromBytes(damaged.type(), damaged.toBytes()).requireNormal();

    assertThat(normal).isEqualTo(damaged).hasSameHashCodeAs(damaged);
  }

  @Property(seed = "4", tries = 4000)
  void theReaderAndGetAgreeOnDamagedData(@ForAll("random") RandomValues random) {
    Variant damaged = damaged(random);
    assertSameChildren(damaged, damaged.normalize());
  }

  @Property(seed = "5", tries = 3000)
  void aDamagedDictionaryGivesTheMapOfItsEntries(@ForAll("random") RandomValues random) {
    Type type = Type.of("a{sv}");
    Variant damaged = Variant.fromBytes(type, random.damage(random.value(type).toBytes()));
    Map<String, Variant> expected = new LinkedHashMap<>();
    for (int i = 0; i < damaged.size(); i++) {
      expected.putIfAbsent(damaged.get(i).get(0).as(String.class), damaged.get(i).get(1).get(0));
    }

    assertThat(damaged.as(Codec.of(new TypeToken<Map<String, Variant>>() {})))
        .containsExactlyEntriesOf(expected);
  }

  private static Variant damaged(RandomValues random) {
    Variant value = random.value();
    return Variant.fromBytes(value.type(), random.damage(value.toBytes()));
  }

  private static void assertSameChildren(Variant damaged, Variant normal) {
    assertThat(damaged).isEqualTo(normal);
    assertThat(damaged.size()).isEqualTo(normal.size());
    for (int i = damaged.size() - 1; i >= 0; i--) {
      assertSameChildren(damaged.get(i), normal.get(i));
    }
  }
}
