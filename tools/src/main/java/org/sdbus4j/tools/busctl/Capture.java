package org.sdbus4j.tools.busctl;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ServiceLoader;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.sdbus4j.internal.support.CaptureFormat;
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
    CaptureFormat format = ServiceLoader.load(CaptureFormat.class).findFirst().orElseThrow();
    return follow(
        () -> {
          // Version 1.0, and a section whose length is not known.
          write(block(SECTION_BLOCK, 16).putInt(BYTE_ORDER_MARK).putInt(1).putLong(-1));
          write(block(INTERFACE_BLOCK, 8).putInt(LINK_TYPE_DBUS).putInt(limit));
        },
        message -> writePacket(format.encode(message), limit));
  }

  private void writePacket(byte[] message, int limit) {
    int length = message.length;
    int kept = Math.min(length, limit);
    long micros = ChronoUnit.MICROS.between(Instant.EPOCH, Instant.now());
    ByteBuffer block = block(PACKET_BLOCK, 20 + kept).putInt(0);
    block.putInt((int) (micros >>> 32)).putInt((int) micros).putInt(kept).putInt(length);
    write(block.put(message, 0, kept));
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
