package org.sdbus4j.tools.busctl;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.sdbus4j.dbus1.internal.wire.Dbus1Frame;
import org.sdbus4j.dbus1.internal.wire.MessageEncoder;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.tools.CommandFailure;
import picocli.CommandLine.Command;

/** Writes the bus's traffic as pcapng. Packets have the classic format, whatever the transport. */
@Command(
    name = "capture",
    description = "Write the messages on the bus as pcapng, for Wireshark.",
    footer = "  sdbus4j --user capture --size 1M > bus.pcapng")
public final class Capture extends TrafficVerb {
  private static final int SECTION_BLOCK = 0x0a0d0d0a;
  private static final int INTERFACE_BLOCK = 1;
  private static final int PACKET_BLOCK = 6;
  private static final int BYTE_ORDER_MARK = 0x1a2b3c4d;
  private static final int LINK_TYPE_DBUS = 231;

  @Override
  public Integer call() throws InterruptedException {
    if (streams().terminal()) {
      throw new CommandFailure("A capture is binary: redirect the output to a file.");
    }
    int limit = bytes(options.size);
    MessageEncoder encoder = new MessageEncoder(ByteOrder.LITTLE_ENDIAN, 253);
    return follow(
        () -> {
          // Version 1.0, and a section whose length is not known.
          write(block(SECTION_BLOCK, 16).putInt(BYTE_ORDER_MARK).putInt(1).putLong(-1));
          write(block(INTERFACE_BLOCK, 8).putInt(LINK_TYPE_DBUS).putInt(limit));
        },
        message -> writePacket(encoder, ((BusMessage) message).packet(), limit));
  }

  private void writePacket(MessageEncoder encoder, Packet packet, int limit) {
    Dbus1Frame message =
        encoder.encode(packet.header(), serial(packet.replyCookie()), packet.body());
    message.seal((int) serial(packet.cookie()));
    int length = message.end() - message.start();
    int kept = Math.min(length, limit);
    long micros = ChronoUnit.MICROS.between(Instant.EPOCH, Instant.now());
    ByteBuffer block = block(PACKET_BLOCK, 20 + kept).putInt(0);
    block.putInt((int) (micros >>> 32)).putInt((int) micros).putInt(kept).putInt(length);
    write(block.put(message.bytes(), message.start(), kept));
    encoder.recycle(message);
  }

  /** Folds a kdbus cookie into 32 bits, so that only 0 gives 0. */
  private static long serial(long cookie) {
    return cookie == 0 ? 0 : Long.remainderUnsigned(cookie - 1, MessageEncoder.MAX_SERIAL) + 1;
  }

  /** A block with its type and both of its lengths, ready for its contents. */
  private static ByteBuffer block(int type, int contents) {
    int length = 12 + ((contents + 3) & ~3);
    return ByteBuffer.allocate(length)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putInt(length - 4, length)
        .putInt(type)
        .putInt(length);
  }

  @SuppressWarnings("ByteBufferBackingArray") // block() allocated it.
  private void write(ByteBuffer block) {
    streams().write(block.array());
  }

  private static int bytes(String size) {
    Matcher parts = Pattern.compile("([1-9][0-9]{0,8})([BKMG]?)").matcher(size);
    if (!parts.matches()) {
      throw new CommandFailure("--size takes a size such as 512, 64K or 1M, not '" + size + "'.");
    }
    long bytes = Long.parseLong(parts.group(1)) << (10 * "BKMG".indexOf(parts.group(2)));
    return (int) Math.min(bytes, Integer.MAX_VALUE);
  }
}
