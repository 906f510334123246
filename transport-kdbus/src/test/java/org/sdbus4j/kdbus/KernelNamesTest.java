package org.sdbus4j.kdbus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.Credentials;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Message;
import org.sdbus4j.NameFlag;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.kdbus.internal.connection.Hello;
import org.sdbus4j.kdbus.internal.connection.KdbusTransport;
import org.sdbus4j.kdbus.internal.connection.Nodes;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.kdbus.internal.device.KernelDevice;
import org.sdbus4j.kdbus.internal.wire.Bloom;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.track.Track;

class KernelNamesTest extends OnKernel {
  @Test
  void namesQueueAndChangeHandsAsOnAClassicBus() {
    Bus first = connect();
    Bus second = connect();
    BlockingQueue<Message> news = listen(second, "sender='" + DRIVER + "',arg0='" + NAME + "'");
    assertThat(first.requestName(NAME)).isTrue();
    assertThat(Await.next(news).body())
        .isEqualTo(Variant.of("(sss)", NAME, "", first.uniqueName()));
    assertThat(askBus(first, "RequestName", "su", NAME, 4).body()).hasToString("(uint32 4,)");
    assertThat(askBus(second, "RequestName", "su", NAME, 4).body()).hasToString("(uint32 3,)");
    assertThat(askBus(second, "ReleaseName", "s", NAME).body()).hasToString("(uint32 3,)");
    assertThat(askBus(second, "ReleaseName", "s", "a.b").body()).hasToString("(uint32 2,)");
    assertThat(second.requestName(NAME, NameFlag.QUEUE)).isFalse();
    assertThat(first.listQueuedOwners(NAME))
        .containsExactly(first.uniqueName(), second.uniqueName());
    assertThat(first.listNames())
        .containsExactlyInAnyOrder(DRIVER, NAME, first.uniqueName(), second.uniqueName());

    first.disconnect();
    assertThat(Await.next(news).member()).isEqualTo("NameOwnerChanged");
    assertThat(Await.next(news).member()).isEqualTo("NameAcquired");
    assertThat(second.nameOwner(NAME)).hasValue(second.uniqueName());
    second.releaseName(NAME);
    assertThat(Await.next(news).member()).isEqualTo("NameLost");
  }

  @Test
  void theBusAnswersItsOtherMethods() {
    Bus bus = connect();
    assertThat(askBus(bus, "GetId", "").reader().readString()).matches("[0-9a-f]{32}");
    assertThat(askBus(bus, "NameHasOwner", "s", "no name").body()).hasToString("(false,)");
    assertThat(askBus(bus, "GetConnectionUnixUser", "s", DRIVER).reader().readUnsignedInt())
        .isEqualTo(uid);
    assertThat(askBus(bus, "GetConnectionCredentials", "s", bus.uniqueName()).body().toString())
        .contains("ProcessID", "UnixUserID", "UnixGroupIDs");
    assertThat(askBus(bus, "Introspect", "").reader().readString())
        .contains("\"ListQueuedOwners\"", "\"NameLost\"");
    assertThat(askBus(bus, "Get", "ss", DRIVER, "Interfaces").body().toString())
        .contains("Monitoring");
    assertThat(askBus(bus, "Ping", "").sender()).isEqualTo(DRIVER);
    assertFails(ErrorNames.NAME_HAS_NO_OWNER, () -> askBus(bus, "GetNameOwner", "s", ":1.999999"));
    assertFails(ErrorNames.INVALID_ARGS, () -> askBus(bus, "GetNameOwner", "i", 1));
    assertFails(ErrorNames.INVALID_ARGS, () -> askBus(bus, "RequestName", "su", DRIVER, 0));
    assertFails(ErrorNames.UNKNOWN_METHOD, () -> askBus(bus, "Nope", ""));
    assertFails(ErrorNames.MATCH_RULE_INVALID, () -> askBus(bus, "AddMatch", "s", "x"));
    assertFails(
        ErrorNames.MATCH_RULE_NOT_FOUND, () -> askBus(bus, "RemoveMatch", "s", "member='A'"));
    assertFails(ErrorNames.SERVICE_UNKNOWN, () -> askBus(bus, "StartServiceByName", "su", NAME, 0));
    assertFails(ErrorNames.FAILED, () -> askBus(bus, "Hello", ""));
  }

  @Test
  void anAnswerAgreesWithTheChangesBeforeIt() {
    Bus asker = connect();
    Bus owner = connect();
    BlockingQueue<Message> changes = listen(asker, "member='NameOwnerChanged',arg0='" + NAME + "'");
    CompletableFuture<Void> churn =
        CompletableFuture.runAsync(
            () -> {
              for (int i = 0; i < 120; i++) {
                owner.requestName(NAME);
                owner.releaseName(NAME);
              }
            });
    List<Message> answers = new ArrayList<>();
    do {
      answers.add(askBus(asker, "NameHasOwner", "s", NAME));
    } while (!churn.isDone());
    Await.result(churn);
    Await.until("all changes", () -> changes.size() == 240);
    for (Message answer : answers) {
      long before =
          changes.stream().filter(change -> change.sequence() < answer.sequence()).count();
      assertThat(answer.reader().readBoolean()).isEqualTo(before % 2 == 1);
    }
  }

  @Test
  void tracksAndSenderMatchesCatchUpAfterChangesWereDropped() {
    Bus bus = connectManual();
    Bus leaver = serve(connect());
    Bus successor = connect();
    try (Track track = Track.create(bus)) {
      List.of(leaver.uniqueName(), NAME, successor.uniqueName()).forEach(track::addName);
      BlockingQueue<Message> heard = listen(bus, "sender='" + NAME + "'");
      for (int i = 0; i < 130; i++) {
        successor.requestName("org.example.Noise");
        successor.releaseName("org.example.Noise");
      }
      leaver.close();
      successor.requestName(NAME);
      processUntil(bus, "both departures", () -> track.count() == 1);
      assertThat(track.names()).containsExactly(successor.uniqueName());
      successor.emitSignal("/", IFACE, "S");
      processUntil(bus, "the new owner's signal", () -> !heard.isEmpty());
    }
  }

  @Test
  void anActivatorIsNoOwnerButIsWokenToStartOne() throws IOException {
    Bus client = connect();
    try (Device activator =
        Nodes.activate(KernelDevice::open, mount + "/" + busName + "/bus", NAME)) {
      assertThat(client.nameOwner(NAME)).isEmpty();
      assertThat(client.listActivatableNames()).containsExactly(DRIVER, NAME);
      assertThat(client.listNames()).containsExactly(DRIVER, client.uniqueName());
      CompletableFuture<Message> started =
          client.callAsync(DRIVER, "/", DRIVER, "StartServiceByName", "su", NAME, 0);
      assertThat(activator.await(true, Await.PATIENCE.toNanos())).isTrue();
      serve(connect());
      assertThat(Await.result(started).body()).hasToString("(uint32 1,)");
      assertThat(askBus(client, "StartServiceByName", "su", NAME, 0).body())
          .hasToString("(uint32 2,)");
    }
  }

  @Test
  void anEndpointAllowsWhatItsPolicyLists() {
    serve(connect());
    Endpoint endpoint = kdbus.addEndpoint(uid + "-box", FileAccess.USER, Policy.none());
    Bus boxed = connect(Bus.builder().address(endpoint.address()));
    assertThat(boxed.nameOwner(NAME)).isEmpty();
    assertFails(ErrorNames.ACCESS_DENIED, () -> echo(boxed, ""));
    endpoint.setPolicy(Policy.none().allowUser(uid, Policy.Right.TALK, NAME));
    assertThat(echo(boxed, "i", 1).reader().readInt()).isEqualTo(1);
    assertFails(ErrorNames.ACCESS_DENIED, () -> boxed.requestName("org.example.Mine"));
    endpoint.close();
    Await.until("the hang-up", () -> !boxed.isOpen());
  }

  @Test
  void policyHoldersComeAndGoUnseen() {
    Bus bus = connect();
    kdbus.setPolicy(
        Policy.none().allowWorld(Policy.Right.TALK, NAME).allowGroup(5, Policy.Right.OWN, "a.b"));
    kdbus.setPolicy(Policy.none().allowWorld(Policy.Right.OWN, NAME));
    assertThat(bus.listNames()).containsExactly(DRIVER, bus.uniqueName());
  }

  @Test
  void closingTheBusEndsItsConnections() {
    Bus bus = connect();
    assertFails(ErrorNames.FILE_EXISTS, () -> KdbusBus.create(mount, busName, FileAccess.USER));
    CompletableFuture<?> closed = bus.whenClosed();
    kdbus.close();
    Await.until("the loss", closed::isCompletedExceptionally);
  }

  @Test
  void aBusWithUnusableFiltersIsPassedOver() {
    Device other =
        Nodes.makeBus(KernelDevice::open, mount.toString(), busName + "b", 0, new Bloom(64, 33));
    try (other) {
      String unusable = "kernel:path=" + mount + "/" + busName + "b/bus";
      assertThatThrownBy(() -> Bus.connect(unusable)).hasMessageContaining("unusable");
      assertThat(connect(Bus.builder().address(unusable + ";" + kdbus.address())).isOpen())
          .isTrue();
    }
  }

  @Test
  void aBridgedClientSaysHelloAndShowsItsOwnCredentials() throws IOException {
    Credentials client = Credentials.builder().uid(1234).gid(5).pid(1).build();
    Hello hello = new Hello(null, true, false, Await.PATIENCE, false, client);
    KdbusTransport bridge =
        KdbusTransport.open(KernelDevice::open, mount + "/" + busName + "/bus", hello);
    try {
      serve(connect());
      List<Packet> packets = new ArrayList<>();
      bridge.send(bridge.encode(Headers.driverCall("GetId"), 0, ValueArguments.NONE), 7, 0);
      bridge.send(bridge.encode(Headers.driverCall("Hello"), 0, ValueArguments.NONE), 8, 0);
      bridge.receive(packets::add);
      assertThat(packets).extracting(Packet::replyCookie).containsExactly(7L, 8L, 0L);
      assertThat(packets.get(0).header().errorName()).isEqualTo(ErrorNames.ACCESS_DENIED);
      assertThat(packets.get(2).header().member()).isEqualTo("NameAcquired");

      bridge.send(
          bridge.encode(Headers.call(NAME, "/", IFACE, "Hang", 0), 0, ValueArguments.NONE), 9, 0);
      assertThat(Await.next(hanging).credentials().uid()).hasValue(1234);
    } finally {
      bridge.close();
    }
  }
}
