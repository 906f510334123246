package org.sdbus4j.stress.fuzz;

import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.sdbus4j.dbus1.internal.wire.Dbus1Frame;
import org.sdbus4j.dbus1.internal.wire.MalformedMessageException;
import org.sdbus4j.dbus1.internal.wire.MessageDecoder;
import org.sdbus4j.dbus1.internal.wire.MessageEncoder;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Packet;

/** A stream of classic messages. What is delivered can be read whole, and is a normal GVariant. */
final class ClassicMessages implements Target {
  private static final int PREFIX = 16;

  @Override
  public void accept(byte[] input) throws IOException {
    // One decoder for all, since it remembers headers.
    MessageDecoder decoder = new MessageDecoder(0);
    try {
      int at = 0;
      while (input.length - at >= PREFIX && MessageDecoder.length(input, at) <= input.length - at) {
        byte[] message = Arrays.copyOfRange(input, at, at + MessageDecoder.length(input, at));
        Packet packet = decoder.decode(message, new ArrayDeque<>(), 0);
        if (packet != null) {
          Variant body = packet.body().toVariant();
          Target.require(
              Variant.fromBytes(body.type(), body.toBytes()).isNormal(), "the body is not normal");
        }
        at += message.length;
      }
    } catch (MalformedMessageException expected) {
      // The one way to refuse.
    }
  }

  @Override
  public List<byte[]> seeds() {
    List<byte[]> seeds = new ArrayList<>();
    for (ByteOrder order : List.of(ByteOrder.LITTLE_ENDIAN, ByteOrder.BIG_ENDIAN)) {
      for (int i = 0; i < Samples.HEADERS.size(); i++) {
        Dbus1Frame message =
            new MessageEncoder(order, 0)
                .encode(Samples.HEADERS.get(i), Samples.replyCookie(i), Body.of(Samples.body(i)));
        message.seal(1);
        int length = message.end() - message.start();
        byte[] twice = Arrays.copyOfRange(message.bytes(), message.start(), message.end() + length);
        System.arraycopy(twice, 0, twice, length, length);
        seeds.add(twice);
      }
    }
    return seeds;
  }
}
