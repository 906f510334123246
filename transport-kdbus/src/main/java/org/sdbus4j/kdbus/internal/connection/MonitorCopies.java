package org.sdbus4j.kdbus.internal.connection;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.Struct;
import org.sdbus4j.kdbus.internal.device.BusHost;
import org.sdbus4j.kdbus.internal.wire.IncomingMessage;
import org.sdbus4j.kdbus.internal.wire.OutgoingMessage;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Packet;

/**
 * Shows monitors the messages of one connection that are never routed: those to and from the bus
 * driver, and those that have no receiver. It does nothing without a {@link BusHost}.
 *
 * <p>A copy is the sender, a space, the destination if there is one, a NUL, and the message.
 */
final class MonitorCopies {
  private final @Nullable BusHost host;
  private final String self;

  MonitorCopies(@Nullable BusHost host, String self) {
    this.host = host;
    this.self = self;
  }

  /** Shows a message of this connection, unless it has descriptors, which a copy cannot hold. */
  void showSent(OutgoingMessage message, long cookie) {
    if (host != null && host.isMonitored() && message.tuple().descriptors().isEmpty()) {
      host.showMonitors(encode(self, message, cookie));
    }
  }

  /** Shows a reply or an error of the bus driver. Monitors make its signals themselves. */
  void showAnswer(Packet answer) {
    if (host != null && host.isMonitored() && answer.replyCookie() != 0) {
      try {
        var message = new OutgoingMessage(answer.header(), answer.replyCookie(), answer.body());
        host.showMonitors(encode(Names.DRIVER, message, answer.cookie()));
      } catch (BusException e) {
        Failures.warn("Monitors miss an answer to " + self + ": " + e.getMessage());
      }
    }
  }

  /** The message that a notification is a copy of, or null if it is something else. */
  static @Nullable Packet decode(ByteBuffer notification) {
    ItemReader item = ItemReader.of(notification, 0, Struct.Msg.ITEMS);
    if (!item.next() || item.type() != BusHost.COPY_ITEM) {
      return null;
    }
    byte[] copy = item.getBytes(0);
    int end = 0;
    while (copy[end] != 0) {
      end++;
    }
    String[] names = new String(copy, 0, end, US_ASCII).split(" ", -1);
    byte[] bytes = Arrays.copyOfRange(copy, end + 1, copy.length);
    IncomingMessage message = new IncomingMessage(bytes, 0, bytes.length);
    return new Packet(
        message.header(names[0], names[1].isEmpty() ? null : names[1]),
        message.cookie(),
        message.replyCookie(),
        Body.of(message.body()),
        bytes.length,
        null);
  }

  private static byte[] encode(String sender, OutgoingMessage message, long cookie) {
    String destination = Objects.requireNonNullElse(message.header().destination(), "");
    byte[] names = (sender + " " + destination + "\0").getBytes(US_ASCII);
    ByteBuffer copy = ByteBuffer.allocate(names.length + message.size()).order(LITTLE_ENDIAN);
    message.put(copy.put(names), names.length, cookie);
    return copy.array();
  }
}
