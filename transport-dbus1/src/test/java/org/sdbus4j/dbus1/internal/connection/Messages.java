package org.sdbus4j.dbus1.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.sdbus4j.dbus1.internal.wire.Dbus1Frame;
import org.sdbus4j.dbus1.internal.wire.MessageEncoder;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;

/** Messages to bytes and back, with no connection. */
final class Messages {
  static final Header SIGNAL = Client.signalTo(null);

  private record Written(Type type, Consumer<ValueWriter> contents) implements Arguments {
    @Override
    public void writeTo(ValueWriter writer) {
      contents.accept(writer);
    }
  }

  private Messages() {}

  static Arguments arguments(String signature, Consumer<ValueWriter> contents) {
    return new Written(Type.tuple(signature), contents);
  }

  static byte[] encode(
      ByteOrder order, Header header, long serial, long replySerial, Arguments body) {
    return bytes(new MessageEncoder(order, 253).encode(header, replySerial, body), serial);
  }

  static byte[] bytes(Dbus1Frame message, long serial) {
    message.seal((int) serial);
    return Arrays.copyOfRange(message.bytes(), message.start(), message.end());
  }

  static byte[] signal(Arguments body) {
    return encode(ByteOrder.LITTLE_ENDIAN, SIGNAL, 1, 0, body);
  }

  static byte[] signal(String text) {
    return signal(Client.body(text));
  }

  static Packet decode(byte[] message) throws IOException {
    List<Packet> packets = new ScriptedStream().feed(message).receiveAll();
    assertThat(packets).hasSize(1);
    return packets.get(0);
  }

  static ByteOrder orderOf(byte[] message) {
    return message[0] == 'B' ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
  }

  static byte[] bodyOf(byte[] message) {
    int length = ByteBuffer.wrap(message).order(orderOf(message)).getInt(4);
    return Arrays.copyOfRange(message, message.length - length, message.length);
  }

  static byte[] concat(byte[]... parts) {
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    Arrays.stream(parts).forEach(all::writeBytes);
    return all.toByteArray();
  }
}
