package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.TICKS;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.echo;
import static org.sdbus4j.contract.Example.method;
import static org.sdbus4j.contract.Example.roundTrip;
import static org.sdbus4j.contract.Example.serve;
import static org.sdbus4j.contract.Example.text;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.ClassicSocket;
import org.sdbus4j.testkit.DaemonOnly;
import org.sdbus4j.testkit.TestBus;

/** One peer sends faster than the service serves. That costs this peer alone. */
@ExtendWith(BusExtension.class)
@ClassicSocket
class FloodedServiceTest {
  private static final int LIMIT = 100_000;
  private static final byte[] LOAD = new byte[1000];

  private final CompletableFuture<Void> gate = new CompletableFuture<>();

  @AfterEach
  void openGate() {
    gate.complete(null);
  }

  @Test
  void repliesGetThroughAFullQueueAndOnlyTheFlooderIsRefused(
      TestBus buses, Bus flooder, Bus other, CapturedLog log) {
    Bus service = buses.connect(builder -> builder.readQueueLimit(LIMIT));
    String name = service.uniqueName();
    serve(
        service,
        call -> {
          Await.result(gate);
          call.reply("s", String.valueOf(call.credentials().uid().isPresent()));
        });
    List<Future<Message>> flood = new ArrayList<>();
    for (int i = 0; i < 300; i++) {
      flood.add(flooder.callAsync(method(name, "Work").arguments("ay", LOAD).build()));
    }
    roundTrip(flooder);
    Future<Message> bystander = other.callAsync(method(name, "Work").build());
    roundTrip(other);
    gate.complete(null);
    assertThat(text(Await.result(bystander))).isEqualTo("true");
    assertThat(flood)
        .extracting(FloodedServiceTest::outcome)
        .containsOnly("true", ErrorNames.LIMITS_EXCEEDED);
    log.await("refusing calls");
    assertThat(log.entries()).filteredOn(entry -> entry.contains("refusing calls")).hasSize(1);
  }

  @Test
  void otherCallersOvertakeAFlooderWhoseOwnOrderHolds(Bus service, Bus flooder, Bus other) {
    String name = service.uniqueName();
    List<Integer> served = new CopyOnWriteArrayList<>();
    serve(
        service,
        call -> {
          if ("Work".equals(call.message().member())) {
            // At this pace, the flood outlasts the test.
            LockSupport.parkNanos(gate.isDone() ? 0 : 50_000_000);
            served.add(Example.number(call.message()));
          } else {
            call.reply(call.message().body());
          }
        });
    CompletableFuture<Integer> servedAtDeparture = new CompletableFuture<>();
    service
        .addMatch(
            MatchRule.parse("member='NameOwnerChanged'").withArg(0, flooder.uniqueName()),
            left -> servedAtDeparture.complete(served.size()))
        .setFloating(true);
    for (int i = 0; i < 2000; i++) {
      flooder.send(method(name, "Work").flags(MessageFlag.NO_REPLY).arguments("i", i).build());
    }
    roundTrip(flooder);
    flooder.disconnect();
    assertThat(echo(other, name, "first")).isEqualTo("first");
    assertThat(echo(other, name, "second")).isEqualTo("second");
    assertThat(served).hasSizeLessThan(2000);
    gate.complete(null);
    assertThat(Await.result(servedAtDeparture)).isEqualTo(2000);
    assertThat(served).isEqualTo(Example.upTo(2000));
  }

  @Test
  void signalsThatFindNoRoomFailOnlyTheStreamsThatWantedThem(
      TestBus buses, Bus flooder, Bus other) {
    Bus bus = buses.connect(builder -> builder.readQueueLimit(LIMIT));
    Future<Message> flooded = bus.signals(MatchRule.parse("member='Load'")).last().toFuture();
    Future<Message> quiet = bus.signals(TICKS).next().toFuture();
    roundTrip(bus);
    Future<String> call =
        CompletableFuture.supplyAsync(
            () -> {
              Await.result(gate);
              return Example.busId(bus);
            },
            bus.callbackExecutor());
    for (int i = 0; i < 300; i++) {
      flooder.emitSignal(PATH, INTERFACE, "Load", "ay", LOAD);
    }
    roundTrip(flooder);
    Example.tick(other, 7);
    roundTrip(other);
    gate.complete(null);
    assertThat(Await.result(call)).isEqualTo(Example.busId(other));
    assertThat(Example.number(Await.result(quiet))).isEqualTo(7);
    assertThat(assertErrno(Errno.ENOBUFS, () -> Await.result(flooded)))
        .hasMessageContaining("readQueueLimit");
  }

  @Test
  @DaemonOnly
  void logHandlerThatThrowsDoesNotEndTheService(Bus service, Bus client) {
    Logger logger = Logger.getLogger("org.sdbus4j");
    serve(service, call -> call.reply(call.message().body()));
    logger.setFilter(
        entry -> {
          throw new OutOfMemoryError("while logging");
        });
    try {
      service
          .callbackExecutor()
          .execute(
              () -> {
                throw new OutOfMemoryError("in a callback");
              });
      assertThat(echo(client, service.uniqueName(), "alive")).isEqualTo("alive");
    } finally {
      logger.setFilter(null);
    }
  }

  private static String outcome(Future<Message> call) {
    try {
      return text(Await.result(call));
    } catch (BusException e) {
      return e.errorName();
    }
  }
}
