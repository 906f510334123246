package org.sdbus4j.fault.schedule;

import java.io.IOException;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.sdbus4j.spi.Transport;

/**
 * A write queue in front of a real transport, which each flush shortens by one frame. A real socket
 * takes megabytes before its queue comes into play.
 */
final class HeldFrames {
  private static final int WEIGHT = 20_000;

  private record Held(Transport.Frame frame, long cookie, long timeout) {}

  private final Transport real;
  private final Queue<Held> queue = new ConcurrentLinkedQueue<>();

  HeldFrames(Transport real) {
    this.real = real;
  }

  void send(Transport.Frame frame, long cookie, long timeout, boolean fits) throws IOException {
    if (fits && queue.isEmpty()) {
      real.send(frame, cookie, timeout);
    } else {
      queue.add(new Held(frame, cookie, timeout));
    }
  }

  void flush() throws IOException {
    real.flush();
    Held next = queue.peek();
    if (next != null) {
      real.send(next.frame(), next.cookie(), next.timeout());
      queue.remove();
    }
  }

  long queuedBytes() {
    return (long) WEIGHT * queue.size() + real.queuedBytes();
  }

  boolean canExchange(Transport.Frame frame) {
    return queue.isEmpty() && real.canExchange(frame);
  }

  boolean await(boolean input, long timeout) throws IOException {
    return real.await(input, queue.isEmpty() ? timeout : 0);
  }
}
