package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.awaitCopies;
import static org.sdbus4j.contract.Example.busId;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.Example.daemon;
import static org.sdbus4j.contract.Example.overfillSocket;
import static org.sdbus4j.contract.Example.peerMethod;
import static org.sdbus4j.contract.Example.serveEcho;
import static org.sdbus4j.contract.Example.target;
import static org.sdbus4j.contract.Example.text;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Message;
import org.sdbus4j.contract.buses.PipePeer;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CPeer;
import org.sdbus4j.testkit.ClassicSocket;
import org.sdbus4j.testkit.TestBus;

@ExtendWith(BusExtension.class)
class DescriptorTest {
  @BeforeEach
  void startPeer(TestBus buses) {
    PipePeer.start(buses);
  }

  /** The reading end of a pipe that holds the text. */
  private static UnixFd open(Bus bus, String text) {
    return bus.call(peerMethod("Open").arguments("s", text).build()).reader().readUnixFd();
  }

  private static String read(Bus bus, UnixFd descriptor) {
    return text(bus.call(peerMethod("Read").arguments("h", descriptor).build()));
  }

  private static Path link(UnixFd descriptor) {
    return Path.of("/proc/self/fd/" + descriptor.number());
  }

  @Test
  void descriptorFromAnotherProcessIsUsableUntilClosed(Bus bus) throws IOException {
    assertThat(bus.passesDescriptors()).isTrue();
    UnixFd descriptor = open(bus, "from C");
    Path pipe = target(link(descriptor));
    assertThat(Files.readString(link(descriptor))).isEqualTo("from C");
    descriptor.close();
    awaitCopies(pipe, 0);
  }

  @Test
  void sendingLeavesTheDescriptorWithItsOwnerAndKeepsNoCopy(Bus bus) {
    try (UnixFd descriptor = open(bus, "to C")) {
      assertThat(read(bus, descriptor)).isEqualTo("to C");
      awaitCopies(target(link(descriptor)), 1);
    }
  }

  @Test
  void severalDescriptorsKeepTheirPlacesInsideContainers(Bus bus, Bus service) {
    serveEcho(service);
    Message reply;
    try (UnixFd a = open(bus, "a");
        UnixFd b = open(bus, "b");
        UnixFd c = open(bus, "c")) {
      reply =
          bus.call(
              service.uniqueName(),
              PATH,
              INTERFACE,
              "Echo",
              "vah",
              Variant.of("h", c),
              List.of(a, b));
    }
    ValueReader reader = reply.reader();
    assertThat(read(bus, reader.readVariant().as(UnixFd.class))).isEqualTo("c");
    reader.enterArray();
    assertThat(read(bus, reader.readUnixFd())).isEqualTo("a");
    assertThat(read(bus, reader.readUnixFd())).isEqualTo("b");
    assertThat(reply.descriptors()).hasSize(3);
  }

  @Test
  @ClassicSocket
  void descriptorMayBeClosedWhileItsMessageIsStillQueued(TestBus buses) {
    Bus bus = buses.connect(builder -> builder.writeQueueLimit(Long.MAX_VALUE));
    Future<Message> reply;
    try (UnixFd descriptor = open(bus, "queued")) {
      daemon(buses).stop();
      overfillSocket(bus);
      reply = bus.callAsync(peerMethod("Read").arguments("h", descriptor).build());
    }
    daemon(buses).resume();
    assertThat(text(Await.result(reply))).isEqualTo("queued");
  }

  @Test
  void descriptorsThatNobodyTakesAreClosed(Bus bus, Bus receiver) {
    serveEcho(receiver);
    try (UnixFd descriptor = open(bus, "unwanted")) {
      String name = receiver.uniqueName();
      bus.send(
          Message.signal(PATH, INTERFACE, "Gift")
              .destination(name)
              .arguments("h", descriptor)
              .build());
      assertError(
          ErrorNames.UNKNOWN_OBJECT,
          () -> bus.call(name, "/none", INTERFACE, "Take", "h", descriptor));
      catchUp(bus, receiver);
      awaitCopies(target(link(descriptor)), 1);
    }
  }

  @Test
  void closedDescriptorIsRefusedAndTheConnectionStaysUp(Bus bus) {
    UnixFd closed = open(bus, "closed");
    closed.close();
    assertThatThrownBy(() -> read(bus, closed)).hasMessageContaining("closed");
    assertThat(read(bus, open(bus, "open"))).isEqualTo("open");
  }

  @Test
  void connectionWithoutDescriptorsRefusesToSendThem(TestBus buses, Bus bus) {
    Bus plain = buses.connect(builder -> builder.passDescriptors(false));
    assertThat(plain.passesDescriptors()).isFalse();
    try (UnixFd descriptor = open(bus, "text")) {
      assertErrno(Errno.EOPNOTSUPP, () -> read(plain, descriptor));
    }
    assertThat(busId(plain)).isEqualTo(busId(bus));
  }

  @Test
  void sdBusClientSendsAndReceivesADescriptor(TestBus buses, Bus service) {
    serveEcho(service);
    String address = buses.running().classicAddress();
    assertThat(CPeer.command(address, "pipe", service.uniqueName(), PATH, "Echo", "piped").output())
        .isEqualTo("piped");
  }
}
