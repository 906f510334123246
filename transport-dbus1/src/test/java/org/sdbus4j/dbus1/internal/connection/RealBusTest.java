package org.sdbus4j.dbus1.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.PrivateBus;

class RealBusTest {
  private static final String DRIVER = "org.freedesktop.DBus";

  @Nested
  class DaemonOnAPath extends OnABus {
    DaemonOnAPath() {
      super(PrivateBus.builder(), 16);
    }
  }

  @Nested
  class DaemonOnAnAbstractSocket extends OnABus {
    DaemonOnAnAbstractSocket() {
      super(PrivateBus.builder().abstractSocket(), 16);
    }
  }

  @Nested
  class Broker extends OnABus {
    Broker() {
      super(PrivateBus.builder().broker(), 253);
    }
  }

  @TestInstance(TestInstance.Lifecycle.PER_CLASS)
  abstract static class OnABus {
    private final PrivateBus.Builder builder;
    private final int maxDescriptors;
    private PrivateBus bus;
    private Client client;

    OnABus(PrivateBus.Builder builder, int maxDescriptors) {
      this.maxDescriptors = maxDescriptors;
      this.builder = builder;
    }

    @BeforeAll
    void startBus() {
      bus = builder.start();
    }

    @AfterAll
    void stopBus() {
      if (bus != null) {
        bus.close();
      }
    }

    @BeforeEach
    void connect() throws IOException {
      client = Client.onBus(bus.address());
    }

    @AfterEach
    void disconnect() {
      client.close();
    }

    @Test
    void namesThatStartWithTheReservedOnesAreRefusedAndTheConnectionStaysUp() throws IOException {
      for (Header header :
          List.of(
              Client.call(DRIVER, "/org/freedesktop/DBus/Local/a", DRIVER, "GetId"),
              Client.call(DRIVER, "/a", "org.freedesktop.DBus.Locale1", "Get"))) {
        assertThatThrownBy(() -> client.send(header, Client.body("()")))
            .hasMessageContaining("hang up on any name that starts with");
      }
      client.sendToSelf(Client.body("('up',)"));
      assertThat(client.next().body().reader().readString()).isEqualTo("up");
    }

    @Test
    void callIsAnswered() throws IOException {
      long cookie =
          client.send(
              Client.call(DRIVER, "/org/freedesktop/DBus", DRIVER, "GetConnectionUnixProcessID"),
              Client.body("('" + client.transport.uniqueName() + "',)"));
      Packet reply = client.next();
      assertThat(reply.header().type()).isEqualTo(MessageType.METHOD_RETURN);
      assertThat(reply.replyCookie()).isEqualTo(cookie);
      assertThat(reply.body().reader().readUnsignedInt()).isEqualTo(ProcessHandle.current().pid());
    }

    @Test
    void largeMessageKeepsItsPlaceAmongSmallOnes() throws IOException {
      byte[] payload = new byte[3 << 20];
      new Random(1).nextBytes(payload);
      client.sendToSelf(Client.body("(1,)"));
      client.sendToSelf(Body.of(Variant.fromBytes(Type.of("(ay)"), payload)));
      client.sendToSelf(Client.body("(2,)"));
      assertThat(client.next().body().reader().readInt()).isEqualTo(1);
      assertThat(client.next().body().reader().readBytes()).isEqualTo(payload);
      assertThat(client.next().body().reader().readInt()).isEqualTo(2);
    }

    @Test
    void descriptorsArriveWithTheirOwnMessages() throws IOException {
      List<List<String>> sent = new ArrayList<>();
      for (int count : new int[] {1, 0, 3, 2, 0}) {
        List<UnixFd> descriptors = new ArrayList<>();
        while (descriptors.size() < count) {
          descriptors.add(Descriptors.open());
        }
        sent.add(descriptors.stream().map(Descriptors::identity).toList());
        client.sendToSelf(Descriptors.bodyOf(descriptors));
        descriptors.forEach(UnixFd::close);
      }
      for (List<String> identities : sent) {
        ValueReader reader = client.next().body().reader();
        reader.enterArray();
        for (String identity : identities) {
          try (UnixFd received = reader.readUnixFd()) {
            assertThat(Descriptors.identity(received)).isEqualTo(identity);
            assertThat(Descriptors.closesOnExec(received.number())).isTrue();
          }
          assertThat(Descriptors.count(identity)).isZero();
        }
        assertThat(reader.descriptors()).hasSameSizeAs(identities);
      }
    }

    @Test
    void moreDescriptorsThanTheBusTakesAreRefusedAndTheConnectionStaysUp() throws IOException {
      List<UnixFd> descriptors = new ArrayList<>();
      while (descriptors.size() <= maxDescriptors) {
        descriptors.add(Descriptors.open());
      }
      assertThatThrownBy(() -> client.sendToSelf(Descriptors.bodyOf(descriptors)))
          .hasMessageContaining("at most " + maxDescriptors);
      client.sendToSelf(Descriptors.bodyOf(descriptors.subList(0, maxDescriptors)));
      descriptors.forEach(UnixFd::close);
      assertThat(client.next().body().descriptors())
          .hasSize(maxDescriptors)
          .allSatisfy(UnixFd::close);
    }

    @Test
    void descriptorsAreRefusedUnlessNegotiated() throws IOException {
      try (Client plain =
              new Client(bus.address(), new Client.Options("", true, false, Await.PATIENCE));
          UnixFd descriptor = Descriptors.open()) {
        assertThat(plain.transport.passesDescriptors()).isFalse();
        assertThatThrownBy(() -> plain.sendToSelf(Descriptors.bodyOf(List.of(descriptor))))
            .isInstanceOfSatisfying(
                BusException.class, e -> assertThat(e.errno()).isEqualTo(Errno.EOPNOTSUPP));
      }
    }

    @Test
    void busTakesTheDeepestValuesThatCanBeWritten() throws IOException {
      for (String text :
          List.of(
              "(" + "<".repeat(63) + "1" + ">".repeat(63) + ",)",
              "(" + "<".repeat(62) + "['x']" + ">".repeat(62) + ",)",
              "(" + "[(".repeat(31) + "[1]" + ",)]".repeat(31) + ",)")) {
        client.sendToSelf(Client.body(text));
        assertThat(client.next().body().toVariant()).isEqualTo(Variant.parse(text));
      }
      assertThatThrownBy(
              () ->
                  client.sendToSelf(
                      Client.body("(" + "<".repeat(64) + "1" + ">".repeat(64) + ",)")))
          .isInstanceOf(ValueException.class);
    }

    @Test
    void whatWasSentBeforeTheEndOfOutputIsDelivered() throws IOException {
      try (Client leaving = Client.onBus(bus.address())) {
        leaving.send(Client.signalTo(client.transport.uniqueName()), Client.body("('bye',)"));
        assertThat(leaving.transport.endOutput()).isTrue();
        assertThatThrownBy(
                () -> {
                  while (true) {
                    leaving.next();
                  }
                })
            .isInstanceOf(IOException.class);
      }
      assertThat(client.next().body().reader().readString()).isEqualTo("bye");
    }

    @Test
    void closingFreesEveryDescriptor() throws IOException {
      long before = Descriptors.ofConnections();
      for (int i = 0; i < 20; i++) {
        try (Client another = Client.onBus(bus.address())) {
          assertThat(another.transport.watch(0)).isFalse();
        }
      }
      assertThat(Descriptors.ofConnections()).isLessThanOrEqualTo(before);
    }
  }
}
