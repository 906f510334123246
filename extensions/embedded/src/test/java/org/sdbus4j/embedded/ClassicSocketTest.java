package org.sdbus4j.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.CapturedLog;

/** What exactly passes the classic socket, and what is left of it afterwards. */
class ClassicSocketTest extends WithClassicSocket {
  private static final ValueArguments NONE = ValueArguments.NONE;

  private RawClient classic() throws IOException {
    return keep(new RawClient(embedded.classicAddress(), true));
  }

  private static Header call(String destination, int flags) {
    return Headers.call(destination, PATH, NAME, "Echo", flags);
  }

  private static Header signal(String destination, String member) {
    return new Header(MessageType.SIGNAL, 1, destination, PATH, NAME, member, null, null);
  }

  private static Header replyTo(Packet call) {
    String caller = call.header().sender();
    return new Header(MessageType.METHOD_RETURN, 1, caller, null, null, null, null, null);
  }

  @Test
  void clientIsNotOnTheBusUntilItsHello() throws IOException {
    Bus bus = serveEcho();
    List<String> before = bus.listNames();
    RawClient client = keep(new RawClient(embedded.classicAddress(), false));
    assertThat(client.callBus("ListNames", NONE).header().errorName())
        .isEqualTo(ErrorNames.ACCESS_DENIED);
    assertThat(bus.listNames()).isEqualTo(before);
    String name = client.callBus("Hello", NONE).body().reader().readString();
    assertThat(client.next().body().reader().readString()).isEqualTo(name);
    assertThat(bus.listNames()).contains(name);
    assertThat(client.callBus("Hello", NONE).header().errorName()).isEqualTo(ErrorNames.FAILED);
  }

  @Test
  void callWithNoDestinationIsForTheBusBeforeHelloToo() throws IOException {
    RawClient client = keep(new RawClient(embedded.classicAddress(), false));
    client.send(Headers.call(null, "/", null, "ListNames", 0), 1, 0, NONE);
    assertThat(client.next().header().errorName()).isEqualTo(ErrorNames.ACCESS_DENIED);
    client.send(Headers.call(null, "/", null, "Hello", 0), 2, 0, NONE);
    assertThat(client.next().body().reader().readString()).startsWith(":");
  }

  @Test
  void serialAndFlagsAreKeptAndTheSenderIsNot() throws IOException {
    RawClient from = classic();
    RawClient to = classic();
    String name = to.transport.uniqueName();
    Header claimed = new Header(MessageType.METHOD_CALL, 6, name, PATH, null, "M", null, DRIVER);
    from.send(claimed, 0xfffffff0L, 0, NONE);
    Packet call = to.next();
    assertThat(call.cookie()).isEqualTo(0xfffffff0L);
    assertThat(call.header().flags()).isEqualTo(6);
    assertThat(call.header().sender()).isEqualTo(from.transport.uniqueName());
  }

  @Test
  void replyFindsACookieOfSixtyFourBits() throws IOException {
    RawClient kdbus = keep(new RawClient(embedded.address(), true));
    RawClient service = classic();
    for (long cookie : new long[] {5, 5 + (1L << 32), -5}) {
      kdbus.send(
          call(service.transport.uniqueName(), 0), cookie, 0, ValueArguments.of("x", cookie));
    }
    for (Packet call : List.of(service.next(), service.next(), service.next())) {
      service.send(replyTo(call), 2, call.cookie(), call.body());
      Packet reply = kdbus.next();
      assertThat(reply.replyCookie()).isEqualTo(reply.body().toVariant().get(0).as(Long.class));
    }
  }

  @Test
  void clientGetsExactlyWhatItsRulesMatchAndWhatIsSentToIt() throws IOException {
    Bus owner = serveEcho();
    Bus other = keep(Bus.connect(embedded.address()));
    RawClient client = classic();
    client.addMatch("sender='" + NAME + "',arg1path='/a/'");
    other.emitSignal(PATH, NAME, "WrongSender", "ss", "", "/a/b");
    for (int i = 0; i < 3000; i++) {
      owner.emitSignal(PATH, NAME, "WrongArgument", "ss", "", "/ab");
    }
    owner.emitSignal(PATH, NAME, "Wanted", "ss", "", "/a/b");
    assertThat(client.next().header().member()).isEqualTo("Wanted");
    classic().send(signal(client.transport.uniqueName(), "Unicast"), 2, 0, NONE);
    assertThat(client.next().header().member()).isEqualTo("Unicast");
  }

  @Test
  void ruleThatWasAddedTwiceLastsUntilItIsRemovedTwice() throws IOException {
    Bus bus = serveEcho();
    RawClient client = classic();
    client.addMatch("member='Tick'");
    client.addMatch("member='Tick'");
    client.addMatch("member='End'");
    for (String first : List.of("Tick", "End")) {
      Packet reply = client.callBus("RemoveMatch", ValueArguments.of("s", "member='Tick'"));
      assertThat(reply.header().type()).isEqualTo(MessageType.METHOD_RETURN);
      bus.emitSignal(PATH, NAME, "Tick");
      if (first.equals("End")) {
        bus.emitSignal(PATH, NAME, "End");
      }
      assertThat(client.next().header().member()).isEqualTo(first);
    }
  }

  @Test
  void allThatAClientSentBeforeHangingUpArrivesInOrder() throws IOException {
    Bus bus = serveEcho();
    BlockingQueue<Message> seen = new LinkedBlockingQueue<>();
    keep(bus.addMatch(MatchRule.signal(null, null, NAME, null), seen::add));
    try (RawClient client = new RawClient(embedded.classicAddress(), true)) {
      // It never reads its own signals, so the bus's writes to it fail before its input ends.
      client.addMatch("type='signal'");
      for (int i = 1; i <= 3000; i++) {
        client.send(signal(null, "Tick"), i, 0, NONE);
      }
    }
    for (int i = 1; i <= 3000; i++) {
      assertThat(Await.next(seen).cookie()).isEqualTo(i);
    }
  }

  @Test
  void callsToAFullReceiverWaitForRoomEvenAfterTheirSenderHasLeft() throws IOException {
    RawClient receiver = keep(new RawClient(embedded.address(), true));
    Header call = call(receiver.transport.uniqueName(), 1);
    int calls = 1030; // A receiver's queue holds 1024 descriptors.
    try (RawClient client = new RawClient(embedded.classicAddress(), true);
        UnixFd.Pipe pipe = UnixFd.pipe()) {
      for (int i = 1; i <= calls; i++) {
        client.send(call, i, 0, ValueArguments.of("h", pipe.source()));
      }
      assertThat(client.callBus("GetId", NONE).header().errorName()).isNull();
    }
    for (int i = 1; i <= calls; i++) {
      Packet message = receiver.next();
      message.body().descriptors().get(0).close();
      assertThat(message.cookie()).isEqualTo(i);
    }
  }

  @Test
  void whatKdbusCannotCarryIsRefusedAndEndsNoConnection() throws IOException {
    serveEcho();
    RawClient client = classic();
    RawClient caller = keep(new RawClient(embedded.address(), true));
    try (UnixFd.Pipe pipe = UnixFd.pipe();
        CapturedLog log = new CapturedLog()) {
      List<UnixFd> copies =
          Collections.nCopies(17, pipe.source()).stream().map(fd -> keep(fd.duplicate())).toList();
      ValueArguments tooMany = ValueArguments.of("ah", copies);
      RawClient generous = keep(new RawClient(embedded.classicAddress(), false));
      String name = generous.callBus("Hello", NONE).body().reader().readString();
      generous.next();
      generous.send(call(NAME, 0), 2, 0, tooMany);
      assertThat(generous.next().header().errorName()).isEqualTo(ErrorNames.LIMITS_EXCEEDED);

      caller.send(call(name, 0), 3, 0, NONE);
      generous.send(replyTo(generous.next()), 4, 3, tooMany);
      assertThat(caller.next().header().errorName()).isEqualTo(ErrorNames.LIMITS_EXCEEDED);

      client.send(signal(null, "Pipe"), 5, 0, ValueArguments.of("h", pipe.source()));
      assertThat(client.next().header().errorName()).isEqualTo(ErrorNames.NOT_SUPPORTED);
      log.await("cannot carry descriptors");
    }
    client.send(call(NAME, 0), 6, 0, NONE);
    assertThat(client.next().header().type()).isEqualTo(MessageType.METHOD_RETURN);
  }

  @Test
  void arrayTooLongForClassicDBusFailsOnlyItsCall() {
    Bus service = serveEcho(embedded.classicAddress());
    Bus bus = keep(Bus.connect(embedded.address()));
    Object tooLong = new byte[(64 << 20) + 1];
    assertThatThrownBy(() -> bus.call(NAME, PATH, NAME, "Echo", "ay", tooLong))
        .hasMessageContaining("67108865");
    Object large = new byte[5 << 20];
    Message reply = bus.call(NAME, PATH, NAME, "Echo", "ay", large);
    assertThat(reply.body().get(0).as(byte[].class)).hasSize(5 << 20);
    assertThat(reply.sender()).isEqualTo(service.uniqueName());
  }

  @Test
  void clientThatStopsReadingIsCutOffAndHoldsUpNobody() throws IOException {
    Bus bus = serveEcho();
    RawClient stalled = classic();
    stalled.addMatch("member='Bulk'");
    Object bulk = new byte[1 << 20];
    try (CapturedLog log = new CapturedLog()) {
      for (int i = 0; i < 290 && !log.contains("cut off"); i++) {
        bus.emitSignal(PATH, NAME, "Bulk", "ay", bulk);
      }
      log.await("cut off the classic client " + stalled.transport.uniqueName());
    }
    Await.until("it has left", () -> bus.nameOwner(stalled.transport.uniqueName()).isEmpty());
  }

  @Test
  void monitorLosesItsNamesAndMayNotSend() throws IOException {
    RawClient client = classic();
    client.callBus("RequestName", ValueArguments.of("su", NAME, 0));
    client.next();
    Packet refusal = client.callBus("BecomeMonitor", ValueArguments.of("asu", List.of("x"), 0));
    assertThat(refusal.header().errorName()).isEqualTo(ErrorNames.MATCH_RULE_INVALID);
    Packet reply =
        client.callBus("BecomeMonitor", ValueArguments.of("asu", List.of("member='M'"), 0));
    assertThat(reply.header().type()).isEqualTo(MessageType.METHOD_RETURN);
    assertThat(client.next().body().reader().readString()).isEqualTo(NAME);
    assertThat(client.next().body().reader().readString()).isEqualTo(client.transport.uniqueName());
    try (CapturedLog log = new CapturedLog()) {
      assertThatThrownBy(() -> client.callBus("GetId", NONE)).isInstanceOf(IOException.class);
      log.await("a monitor may not send");
    }
  }

  @Test
  void addressGivesItsConnectionsAnotherIdentity() {
    serveEcho(embedded.address(Credentials.builder().uid(70).build()));
    String label = "App,uid=0;é%";
    Credentials wanted =
        Credentials.builder().uid(71).gid(72).groups(List.of(73L)).securityLabel(label).build();
    keep(Bus.connect(embedded.address(wanted))).call(NAME, PATH, NAME, "Echo");
    Credentials caller = Await.next(callers);
    assertThat(caller.uid()).hasValue(71);
    assertThat(caller.groups().orElseThrow()).containsExactlyInAnyOrder(72L, 73L);
    assertThat(caller.securityLabel()).hasValue(label);
    assertThat(keep(Bus.connect(embedded.classicAddress())).credentials(NAME).uid()).hasValue(70);
    assertThatThrownBy(() -> embedded.address(Credentials.builder().uid(-1).build()))
        .hasMessageContaining("not -1");
  }

  @Test
  void namedSocketListensAtOnceAndLabelsItsClients(@TempDir Path folder) {
    String address = "unix:path=" + Address.escape(folder.resolve("bus").toString());
    EmbeddedBus.Builder settings = EmbeddedBus.builder().classicAddress(address);
    restart(settings.labelClassicClients(peer -> "Pid" + peer.pid().orElseThrow()));
    serveEcho();
    keep(Bus.connect(address)).call(NAME, PATH, NAME, "Echo");
    assertThat(Await.next(callers).securityLabel()).hasValue("Pid" + ProcessHandle.current().pid());
    assertThatThrownBy(settings::start).isInstanceOf(BusException.class);
    embedded.close();
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void closeLeavesNoFileDescriptorOrThread() throws IOException {
    passDescriptorsAndClose(); // Loads all that stays open for good.
    int before = openDescriptors();
    restart(EmbeddedBus.builder());
    Path socket = Path.of(Address.parse(embedded.classicAddress()).get("path"));
    passDescriptorsAndClose();
    assertThat(socket.getParent()).doesNotExist();
    assertThat(Thread.getAllStackTraces().keySet())
        .extracting(Thread::getName)
        .doesNotContain("sdbus4j-embedded-client", "sdbus4j-accept");
    Await.until("all descriptors are closed", () -> openDescriptors() <= before);
  }

  private void passDescriptorsAndClose() throws IOException {
    try (RawClient from = new RawClient(embedded.classicAddress(), true);
        RawClient to = new RawClient(embedded.classicAddress(), true);
        UnixFd.Pipe pipe = UnixFd.pipe()) {
      ValueArguments body = ValueArguments.of("h", pipe.source());
      for (int i = 1; i <= 20; i++) {
        from.send(call(to.transport.uniqueName(), 1), i, 0, body);
        to.next().body().descriptors().get(0).close();
        from.send(call("org.example.Nobody", 0), i, 0, body);
        assertThat(from.next().header().errorName()).isEqualTo(ErrorNames.SERVICE_UNKNOWN);
      }
      embedded.close();
      assertThatThrownBy(to::next).isInstanceOf(IOException.class);
    }
  }

  private static int openDescriptors() {
    return new File("/proc/self/fd").list().length;
  }
}
