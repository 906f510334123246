package org.sdbus4j.dbus1.internal.connection;

import java.io.IOException;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.MessageType;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.wire.MessageEncoder;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;

/**
 * Ends the output to a bus only once the bus has all that was sent.
 *
 * <p>At the end of its input, xdg-dbus-proxy drops what it has not yet passed on. So unless the
 * last message has been answered, a ping goes last, and its answer ends the output.
 */
final class HangUp implements Consumer<Packet> {
  private final ByteStream stream;
  private long lastSent;
  private volatile long lastAnswered;
  private volatile long ping;
  private @Nullable Consumer<Packet> sink;

  HangUp(ByteStream stream) {
    this.stream = stream;
  }

  /** Writer: notes a message. */
  void sent(long cookie) {
    lastSent = cookie;
  }

  /** Writer: ends the output, now or when the reader sees the answer. */
  void begin(Transport transport) throws IOException {
    if (lastSent == 0 || lastSent == lastAnswered) {
      stream.endOutput();
      return;
    }
    // With no destination, it is for the bus's end of the socket, and no policy stands in its way.
    Header header =
        new Header(
            MessageType.METHOD_CALL, 0, null, "/", "org.freedesktop.DBus.Peer", "Ping", null, null);
    long cookie = lastSent % MessageEncoder.MAX_SERIAL + 1;
    ping = cookie;
    transport.send(transport.encode(header, 0, new NoArguments()), cookie, 0);
  }

  /** Reader: gives a sink that passes on all but the ping's answer. */
  Consumer<Packet> before(Consumer<Packet> next) {
    sink = next;
    return this;
  }

  @Override
  public void accept(Packet packet) {
    long answered = packet.replyCookie();
    if (answered != 0) {
      lastAnswered = answered;
      if (answered == ping && isFromBus(packet.header().sender())) {
        endOutput();
        return;
      }
    }
    Objects.requireNonNull(sink).accept(packet);
  }

  private static boolean isFromBus(@Nullable String sender) {
    return sender == null || sender.equals("org.freedesktop.DBus");
  }

  private void endOutput() {
    try {
      stream.endOutput();
    } catch (IOException gone) {
      // The bus has hung up already, as the next read shows.
    }
  }
}
