package org.sdbus4j.embedded;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.Transports;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.ConnectOptions;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.testkit.Await;

/** A connection that filters nothing and numbers nothing, so a test sees what the bus sends. */
final class RawClient implements AutoCloseable {
  private record Options(
      String description, boolean busClient, boolean passDescriptors, Duration timeout)
      implements ConnectOptions {}

  final Transport transport;
  private final Queue<Packet> arrived = new ArrayDeque<>();

  RawClient(String address, boolean hello) throws IOException {
    transport = Transports.connect(address, new Options("raw", hello, true, Await.PATIENCE));
    if (hello) {
      assertThat(next().header().member()).isEqualTo("NameAcquired");
    }
  }

  void send(Header header, long cookie, long replyCookie, Arguments body) throws IOException {
    transport.send(transport.encode(header, replyCookie, body), cookie, Await.PATIENCE.toNanos());
    while (transport.queuedBytes() > 0) {
      transport.await(false, Await.PATIENCE.toNanos());
      transport.flush();
    }
  }

  /** Calls the bus, and gives the next message. */
  Packet callBus(String member, Arguments body) throws IOException {
    send(
        Headers.call(WithClassicSocket.DRIVER, "/org/freedesktop/DBus", null, member, 0),
        9,
        0,
        body);
    return next();
  }

  void addMatch(String rule) throws IOException {
    assertThat(callBus("AddMatch", ValueArguments.of("s", rule)).header().errorName()).isNull();
  }

  Packet next() throws IOException {
    long start = System.nanoTime();
    while (arrived.isEmpty()) {
      long left = Await.PATIENCE.toNanos() - (System.nanoTime() - start);
      assertThat(left).as("time left to wait for a message").isPositive();
      if (transport.await(true, left)) {
        transport.receive(arrived::add);
      }
    }
    return arrived.remove();
  }

  @Override
  public void close() {
    transport.close();
  }
}
