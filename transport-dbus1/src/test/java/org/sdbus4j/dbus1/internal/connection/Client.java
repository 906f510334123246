package org.sdbus4j.dbus1.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.ConnectOptions;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.testkit.Await;

/** The least that drives a transport, with one thread in every role. */
final class Client implements AutoCloseable {
  record Options(String description, boolean busClient, boolean passDescriptors, Duration timeout)
      implements ConnectOptions {
    static final Options BUS = new Options("test", true, true, Await.PATIENCE);
    static final Options PEER = new Options("test", false, true, Await.PATIENCE);
  }

  final Transport transport;
  private final Queue<Packet> arrived = new ArrayDeque<>();
  private long cookie = 1;

  Client(String address, Options options) {
    transport = new Dbus1Provider().connect(Address.parse(address), options);
  }

  /** Connects to a bus and reads past NameAcquired. */
  static Client onBus(String address) throws IOException {
    Client client = new Client(address, Options.BUS);
    assertThat(client.next().header().member()).isEqualTo("NameAcquired");
    return client;
  }

  static Header call(String destination, String path, String interfaceName, String member) {
    return new Header(
        MessageType.METHOD_CALL, 0, destination, path, interfaceName, member, null, null);
  }

  static Header signalTo(String destination) {
    return new Header(MessageType.SIGNAL, 0, destination, "/a", "org.example.A", "B", null, null);
  }

  static Body body(String text) {
    return Body.of(Variant.parse(text));
  }

  long send(Header header, Arguments arguments) throws IOException {
    transport.send(transport.encode(header, 0, arguments), ++cookie, 0);
    return cookie;
  }

  void sendToSelf(Arguments arguments) throws IOException {
    send(signalTo(transport.uniqueName()), arguments);
  }

  /** The next message, which it waits for before it reads, as a bus does. */
  Packet next() throws IOException {
    long start = System.nanoTime();
    while (arrived.isEmpty()) {
      long left = Await.PATIENCE.toNanos() - (System.nanoTime() - start);
      assertThat(left).as("time left for a message").isPositive();
      if (transport.await(true, left)) {
        transport.receive(arrived::add);
      }
      transport.flush();
    }
    return arrived.remove();
  }

  @Override
  public void close() {
    transport.close();
  }
}
