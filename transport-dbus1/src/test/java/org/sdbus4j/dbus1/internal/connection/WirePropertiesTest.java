package org.sdbus4j.dbus1.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.sdbus4j.dbus1.internal.wire.MalformedMessageException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Packet;

class WirePropertiesTest {
  @Provide
  Arbitrary<Variant> tuples() {
    return Arbitraries.randomValue(random -> new RandomBodies(random.nextLong()).tuple());
  }

  @Provide
  Arbitrary<ByteOrder> orders() {
    return Arbitraries.of(ByteOrder.LITTLE_ENDIAN, ByteOrder.BIG_ENDIAN);
  }

  @Property(seed = "1", tries = 500)
  void valuesSurviveTheWire(@ForAll("tuples") Variant tuple, @ForAll("orders") ByteOrder order)
      throws IOException {
    assertThat(Messages.decode(encode(order, Body.of(tuple))).body().toVariant()).isEqualTo(tuple);
  }

  @Property(seed = "2", tries = 500)
  void messagesSurviveGVariant(
      @ForAll("tuples") Variant tuple,
      @ForAll("orders") ByteOrder order,
      @ForAll("orders") ByteOrder gvariantOrder)
      throws IOException {
    byte[] message = encode(order, Body.of(tuple));
    byte[] gvariant = Messages.decode(message).body().toVariant().toBytes(gvariantOrder);
    Body back = Body.of(Variant.fromBytes(tuple.type(), gvariant, gvariantOrder));
    assertThat(encode(order, back)).isEqualTo(message);
  }

  @Property(seed = "3", tries = 300)
  void skippingAndLeavingEarlyEndWhereReadingDoes(
      @ForAll("tuples") Variant tuple, @ForAll("orders") ByteOrder order) throws IOException {
    Variant thrice = Variant.parse("(" + tuple + ", " + tuple + ", <" + tuple + ">, 'end')");
    ValueReader reader = Messages.decode(encode(order, Body.of(thrice))).body().reader();
    reader.skip();
    reader.enterTuple();
    if (reader.nextType().code() == 'a') {
      reader.enterArray();
      reader.exitContainer();
    }
    reader.exitContainer();
    assertThat(reader.readVariant()).isEqualTo(tuple);
    assertThat(reader.readString()).isEqualTo("end");
    assertThat(reader.hasNext()).isFalse();
  }

  /** The format has one encoding for each value, so what passes must be what we would write. */
  @Property(seed = "4", tries = 300)
  void damageIsRefusedOrIsAnotherValidMessage(
      @ForAll("tuples") Variant tuple, @ForAll("orders") ByteOrder order, @ForAll long seed)
      throws IOException {
    byte[] original = encode(order, Body.of(tuple));
    Random random = new Random(seed);
    for (int i = 0; i < 20; i++) {
      byte[] damaged = original.clone();
      // A handle would pass on arrival, but cannot be written again without its descriptor.
      int value = random.nextInt(random.nextBoolean() ? 9 : 256);
      damaged[random.nextInt(damaged.length)] = (byte) (value == 'h' ? 0 : value);
      List<Packet> packets;
      try {
        packets = new ScriptedStream().feed(damaged).receiveAll();
      } catch (MalformedMessageException refused) {
        assertThat(damaged).isNotEqualTo(original);
        continue;
      }
      for (Packet packet : packets) {
        assertThat(Messages.bodyOf(encode(order, packet.body())))
            .isEqualTo(Messages.bodyOf(Arrays.copyOf(damaged, packet.size())));
      }
    }
  }

  private static byte[] encode(ByteOrder order, Body body) {
    return Messages.encode(order, Messages.SIGNAL, 1, 0, body);
  }
}
