package org.sdbus4j.internal.support;

import org.sdbus4j.Message;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.spi.Packet;

/** A service that gives a message of any transport the bytes that a packet capture holds. */
public interface CaptureFormat {
  byte[] encode(Packet packet);

  default byte[] encode(Message message) {
    return encode(((BusMessage) message).packet());
  }
}
