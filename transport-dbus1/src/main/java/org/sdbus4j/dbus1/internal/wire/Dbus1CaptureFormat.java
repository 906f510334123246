package org.sdbus4j.dbus1.internal.wire;

import java.nio.ByteOrder;
import java.util.Arrays;
import org.sdbus4j.internal.support.CaptureFormat;
import org.sdbus4j.spi.Packet;

/** Captured messages in the classic format, little-endian. */
public final class Dbus1CaptureFormat implements CaptureFormat {
  private final MessageEncoder encoder = new MessageEncoder(ByteOrder.LITTLE_ENDIAN, 253);

  @Override
  public byte[] encode(Packet packet) {
    Dbus1Frame frame = encoder.encode(packet.header(), serial(packet.replyCookie()), packet.body());
    frame.seal((int) serial(packet.cookie()));
    byte[] bytes = Arrays.copyOfRange(frame.bytes(), frame.start(), frame.end());
    encoder.recycle(frame);
    return bytes;
  }

  /** Folds a kdbus cookie into 32 bits, so that only 0 gives 0. */
  private static long serial(long cookie) {
    return cookie == 0 ? 0 : Long.remainderUnsigned(cookie - 1, MessageEncoder.MAX_SERIAL) + 1;
  }
}
