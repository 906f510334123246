package org.sdbus4j.dbus1.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteOrder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Signature;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.WireName;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Body;

/** One codec of a record drives both wire formats. */
class RecordCodecTest {
  enum Colour {
    RED,
    GREEN,
    BLUE
  }

  record Pair<A, B>(A first, B second) {}

  record Numbers(
      byte y,
      long x,
      boolean b,
      short n,
      double d,
      @Sig("q") int q,
      int i,
      @Sig("u") long u,
      @Sig("t") long t) {}

  @Sig("a{sv}")
  record Options(
      double volume,
      @WireName("max-rate") Optional<@Sig("u") Integer> rate,
      Optional<Pair<Byte, Long>> range) {}

  @SuppressWarnings("ArrayRecordComponent") // Compared element by element.
  record Device(
      String name,
      byte[] bytes,
      long[] longs,
      List<Numbers> numbers,
      ObjectPath path,
      Signature signature,
      Map<String, List<Pair<Colour, @Sig("u") Colour>>> colours,
      Options options,
      Variant extra) {}

  private static final Codec<Device> CODEC = Codec.of(Device.class);

  @Property(seed = "5", tries = 300)
  void recordsSurviveBothFormats(@ForAll long seed, @ForAll boolean bigEndian) throws IOException {
    ByteOrder order = bigEndian ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
    Random random = new Random(seed);
    Device device = device(random);
    // The bytes in front move the record across every alignment.
    byte[] padding = bytes(random);
    Arguments arguments =
        Messages.arguments(
            "ay" + CODEC.type(),
            writer -> {
              Codec.of(byte[].class).write(writer, padding);
              CODEC.write(writer, device);
            });
    Body body = Messages.decode(Messages.encode(order, Messages.SIGNAL, 1, 0, arguments)).body();
    ValueReader reader = body.reader();
    reader.skip();
    Variant gvariant =
        Variant.fromBytes(CODEC.type(), Variant.of(CODEC, device).toBytes(order), order);

    assertThat(List.of(CODEC.read(reader), gvariant.as(CODEC)))
        .allSatisfy(
            back ->
                assertThat(back)
                    .usingRecursiveComparison()
                    .withEqualsForType(Variant::equals, Variant.class)
                    .isEqualTo(device));
    assertThat(reader.hasNext()).isFalse();
    assertThat(body.toVariant().get(1)).isEqualTo(gvariant);
  }

  private static Device device(Random random) {
    Map<String, List<Pair<Colour, Colour>>> colours = new LinkedHashMap<>();
    for (String key : some(random, () -> text(random))) {
      colours.put(key, some(random, () -> new Pair<>(colour(random), colour(random))));
    }
    Options options =
        new Options(
            random.nextDouble(),
            some(random, random::nextInt).stream().map(rate -> rate >>> 1).findFirst(),
            some(random, () -> new Pair<>((byte) random.nextInt(), random.nextLong())).stream()
                .findFirst());
    return new Device(
        text(random),
        bytes(random),
        random.longs(random.nextInt(3)).toArray(),
        some(random, () -> numbers(random)),
        ObjectPath.of("/p" + random.nextInt(100_000)),
        Signature.of("as".repeat(random.nextInt(4))),
        colours,
        options,
        new RandomBodies(random.nextLong()).tuple());
  }

  private static Numbers numbers(Random random) {
    return new Numbers(
        (byte) random.nextInt(),
        random.nextLong(),
        random.nextBoolean(),
        (short) random.nextInt(),
        random.nextGaussian(),
        random.nextInt(1 << 16),
        random.nextInt(),
        random.nextLong(1L << 32),
        random.nextLong());
  }

  private static Colour colour(Random random) {
    return Colour.values()[random.nextInt(3)];
  }

  private static byte[] bytes(Random random) {
    byte[] bytes = new byte[random.nextInt(12)];
    random.nextBytes(bytes);
    return bytes;
  }

  private static String text(Random random) {
    return String.join("", some(random, () -> List.of("a", "é", "€", "😀").get(random.nextInt(4))));
  }

  private static <T> List<T> some(Random random, Supplier<T> element) {
    return Stream.generate(element).limit(random.nextInt(4)).toList();
  }
}
