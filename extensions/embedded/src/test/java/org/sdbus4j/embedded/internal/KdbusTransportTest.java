package org.sdbus4j.embedded.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.embedded.internal.model.Domain;
import org.sdbus4j.embedded.internal.model.DomainLimits;
import org.sdbus4j.embedded.internal.model.Identity;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.kdbus.internal.abi.Ioctl;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Limits;
import org.sdbus4j.kdbus.internal.abi.Struct;
import org.sdbus4j.kdbus.internal.connection.Nodes;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.CapturedLog;

/** The transport under a backlog, and in what only a real kernel does to it. */
class KdbusTransportTest {
  private static final String NAME = "org.example.Name";
  private static final Header TICK = Headers.signal("/", NAME, "Tick");
  private static final int BACKLOG = 600;

  private final Domain domain = Domain.likeDaemon(DomainLimits.GENEROUS);
  private final String busName = Identity.own().user().effective() + "-test";
  private final Device bus = Nodes.makeBus(domain::open, "", busName, 0, Nodes.USUAL_BLOOM);
  private final Wiretap us = connect(Wiretap.PLAIN);
  private final Wiretap peer = connect(Wiretap.PLAIN);

  @AfterEach
  void close() {
    us.close();
    peer.close();
    bus.close();
    domain.close();
  }

  @Test
  void callsToTheBusLeaveABacklogInThePoolAndAreAnsweredInPlace() throws IOException {
    listen();
    AtomicInteger received = count(Ioctl.RECV);
    List<String> expected = new ArrayList<>();
    for (String member : List.of("GetId", "ListNames", "GetId")) {
      for (int i = 0; i < BACKLOG; i++) {
        peer.send(TICK, 0, "");
        expected.add("Tick");
      }
      us.askBus(member, "");
      expected.add("METHOD_RETURN");
    }
    peer.send(TICK, 0, "");
    expected.add("Tick");

    assertThat(received).hasValueLessThanOrEqualTo(Limits.CONN_MAX_MSGS);
    assertThat(kinds(us.read())).isEqualTo(expected);
  }

  @Test
  void aBatchOfLargeMessagesIsBoundedByItsBytes() throws IOException {
    for (int i = 0; i < 8; i++) {
      peer.send(callTo(us), 0, "ay", (Object) new byte[600_000]);
    }
    us.askBus("GetId", "");
    List<Packet> batch = new ArrayList<>();
    us.transport.receive(batch::add);
    assertThat(batch).hasSize(2);
    assertThat(kinds(us.read())).hasSize(7).endsWith("METHOD_RETURN");
  }

  @Test
  void anAnswerBehindABacklogStaysAheadOfLaterChanges() throws IOException {
    listen();
    floodUs();
    us.askBus("NameHasOwner", "s", NAME);
    peer.askBus("RequestName", "su", NAME, 0);

    List<Packet> rest = us.read().subList(BACKLOG, BACKLOG + 2);
    assertThat(kinds(rest)).containsExactly("METHOD_RETURN", "NameOwnerChanged");
    assertThat(rest.get(0).body().reader().readBoolean()).isFalse();
  }

  @Test
  void anAnswerThatAChangeHasCrossedIsAskedForAgain() throws IOException {
    listen();
    floodUs();
    us.script =
        (request, command, ioctl) -> {
          int result = ioctl.getAsInt();
          if (request == Ioctl.CONN_INFO) {
            peer.askBus("RequestName", "su", NAME, 0);
          }
          return result;
        };
    us.askBus("NameHasOwner", "s", NAME);

    List<Packet> rest = us.read().subList(BACKLOG, BACKLOG + 2);
    assertThat(kinds(rest)).containsExactly("NameOwnerChanged", "METHOD_RETURN");
    assertThat(rest.get(1).body().reader().readBoolean()).isTrue();
  }

  @Test
  void lossesThatNeverEndDoNotKeepAnAnswerBack() throws IOException {
    us.transport.reportLossesTo(loss -> {});
    us.script =
        (request, command, ioctl) -> {
          int result = ioctl.getAsInt();
          if (request == Ioctl.RECV) {
            command.putLong(Struct.CmdRecv.DROPPED_MSGS, 1);
          }
          return result;
        };
    AtomicInteger asked = count(Ioctl.CONN_INFO);
    us.askBus("NameHasOwner", "s", NAME);
    assertThat(kinds(us.read())).containsExactly("METHOD_RETURN");
    assertThat(asked).hasValueBetween(2, 3);
  }

  @Test
  void aBlockingCallsReplyKeepsItsPlaceAmongItsSendersSignals() throws IOException {
    listen();
    FutureTask<Long> service =
        new FutureTask<>(
            () -> {
              peer.transport.await(true, Await.PATIENCE.toNanos());
              long call = peer.read().get(0).cookie();
              peer.send(TICK, 0, "");
              peer.send(Headers.methodReturn(us.transport.uniqueName()), call, "");
              return peer.send(TICK, 0, "");
            });
    us.script =
        (request, command, ioctl) -> {
          int result = ioctl.getAsInt();
          Await.result(service);
          return result;
        };
    new Thread(service).start();
    us.exchange(peer, Await.PATIENCE);
    assertThat(kinds(us.read())).containsExactly("Tick", "METHOD_RETURN", "Tick");
  }

  @Test
  void aBlockingSendThatSucceedsWithNoReplyFailsTheCall() throws IOException {
    us.script = (request, command, ioctl) -> request == Ioctl.SEND ? 0 : ioctl.getAsInt();
    us.exchange(peer, Await.PATIENCE);
    assertThat(kinds(us.read())).containsExactly(ErrorNames.NO_REPLY);
  }

  @Test
  void anInterruptThatLandsLateCancelsNoOtherCall() throws IOException {
    Thread.currentThread().interrupt();
    us.exchange(peer, Await.PATIENCE);
    assertThat(Thread.interrupted()).isTrue();
    us.cancellations.get(0).cancel();

    List<Integer> results = new ArrayList<>();
    us.script =
        (request, command, ioctl) -> {
          results.add(ioctl.getAsInt());
          return results.get(results.size() - 1);
        };
    us.exchange(peer, Duration.ofMillis(50));
    assertThat(results).containsExactly(-Errno.ETIMEDOUT);
  }

  @Test
  void anHeirWaitsUntilAllHaveBeenToldBeforeItLearnsOfItsName() throws IOException {
    peer.askBus("RequestName", "su", NAME, 0);
    us.askBus("RequestName", "su", NAME, 0);
    us.read();
    peer.askBus("ReleaseName", "s", NAME);

    AtomicInteger flushes = count(Ioctl.NAME_RELEASE);
    assertThat(kinds(us.read())).contains("NameAcquired");
    assertThat(flushes).hasValue(1);
  }

  @Test
  void aReplyWhoseDescriptorIsRefusedBecomesAnError() throws IOException {
    long call = peer.send(callTo(us), 0, "");
    us.script =
        (request, command, ioctl) -> {
          us.script = Wiretap.PLAIN;
          return -Errno.EOPNOTSUPP;
        };
    try (CapturedLog log = new CapturedLog()) {
      us.send(Headers.methodReturn(peer.transport.uniqueName()), call, "");
      log.await("Unix socket");
    }
    List<Packet> answers = peer.read();
    assertThat(kinds(answers)).containsExactly(ErrorNames.NOT_SUPPORTED);
    assertThat(answers.get(0).replyCookie()).isEqualTo(call);
  }

  @Test
  void aNameIsOursThoughTheKernelReturnsNoFlagForThat() throws IOException {
    us.script =
        (request, command, ioctl) -> {
          int result = ioctl.getAsInt();
          long flags = command.getLong(Struct.Cmd.RETURN_FLAGS);
          command.putLong(
              Struct.Cmd.RETURN_FLAGS, flags & ~(Kdbus.NAME_PRIMARY | Kdbus.NAME_ACQUIRED));
          return result;
        };
    us.askBus("RequestName", "su", NAME, 0);
    assertThat(us.read())
        .last()
        .extracting(reply -> reply.body().reader().readUnsignedInt())
        .isEqualTo(1L);
  }

  @Test
  void anIncompatibleFlagInEitherFieldOfHelloIsRefused() {
    for (int field : new int[] {Struct.Cmd.FLAGS, Struct.CmdHello.BUS_FLAGS}) {
      Wiretap.Script newer =
          (request, command, ioctl) -> {
            int result = ioctl.getAsInt();
            command.putLong(field, 1L << 40);
            return result;
          };
      assertThatThrownBy(() -> connect(newer))
          .isInstanceOf(BusException.class)
          .hasMessageContaining("incompatible");
    }
  }

  private Wiretap connect(Wiretap.Script script) {
    return new Wiretap(domain, busName + "/bus", script);
  }

  private void listen() throws IOException {
    us.askBus("AddMatch", "s", "type='signal'");
    us.read();
  }

  private void floodUs() throws IOException {
    for (int i = 0; i < BACKLOG; i++) {
      peer.send(TICK, 0, "");
    }
  }

  /** Counts our ioctls of one kind from now on. */
  private AtomicInteger count(int kind) {
    AtomicInteger count = new AtomicInteger();
    Wiretap.Script inner = us.script;
    us.script =
        (request, command, ioctl) -> {
          count.addAndGet(request == kind ? 1 : 0);
          return inner.run(request, command, ioctl);
        };
    return count;
  }

  private static Header callTo(Wiretap callee) {
    return Headers.call(callee.transport.uniqueName(), "/", null, "Call", 0);
  }

  private static List<String> kinds(List<Packet> packets) {
    List<String> kinds = new ArrayList<>();
    for (Packet packet : packets) {
      Header header = packet.header();
      String name = header.member() != null ? header.member() : header.errorName();
      kinds.add(name != null ? name : header.type().name());
    }
    return kinds;
  }
}
