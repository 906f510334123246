package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.awaitGone;
import static org.sdbus4j.contract.Example.catchUp;

import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Guard;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Property;
import org.sdbus4j.Slot;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.TestBus;
import org.sdbus4j.track.Track;

@ExtendWith(BusExtension.class)
class IdleTimeTest {
  @BusInterface(INTERFACE)
  interface Worker {
    CompletableFuture<Void> work(boolean watchCaller);
  }

  @BusInterface(INTERFACE)
  interface Lock {
    CompletableFuture<Void> take();

    CompletableFuture<UnixFd> open();

    @Property
    CompletableFuture<Void> owner(String name);
  }

  /** Never ends a call. */
  private static final class HeldLock implements Lock {
    final BlockingQueue<IncomingCall> calls = new LinkedBlockingQueue<>();

    private <T> CompletableFuture<T> hold() {
      calls.add(IncomingCall.current());
      return new CompletableFuture<>();
    }

    @Override
    public CompletableFuture<Void> take() {
      return hold();
    }

    @Override
    public CompletableFuture<UnixFd> open() {
      return hold();
    }

    @Override
    public CompletableFuture<Void> owner(String name) {
      return hold();
    }
  }

  private final BlockingQueue<CompletableFuture<Void>> jobs = new LinkedBlockingQueue<>();
  private TestBus buses;
  private Bus service;
  private Bus client;
  private Future<?> reply;

  @BeforeEach
  void start(TestBus buses) {
    this.buses = buses;
    service = buses.connect();
    client = buses.connect();
    Worker worker =
        watchCaller -> {
          if (watchCaller) {
            var unused = IncomingCall.current().whenCallerGone();
          }
          CompletableFuture<Void> job = new CompletableFuture<>();
          jobs.add(job);
          return job;
        };
    Steps.serve(service, client, Worker.class, worker);
  }

  private void awaitIdle() {
    Await.until("the service is idle", () -> !service.idleTime().isZero());
  }

  private CompletableFuture<Void> startWorkAndLeave(boolean watchCaller) {
    Bus leaver = buses.connect();
    String name = leaver.uniqueName();
    var unused = leaver.proxy(Worker.class, NAME, PATH).work(watchCaller);
    CompletableFuture<Void> job = Await.next(jobs);
    assertThat(service.idleTime()).isZero();
    leaver.disconnect();
    awaitGone(client, name);
    catchUp(client, service);
    return job;
  }

  /** Takes one call at {@code /later}, and returns when its handler has. */
  private IncomingCall takeCall() {
    BlockingQueue<IncomingCall> calls = new LinkedBlockingQueue<>();
    service.addObject("/later", calls::add).setFloating(true);
    reply = client.callAsync(NAME, "/later", INTERFACE, "Run");
    IncomingCall call = Await.next(calls);
    Await.result(CompletableFuture.runAsync(() -> {}, service.callbackExecutor()));
    return call;
  }

  @Test
  void callIsServedUntilItsReplyIsSent() {
    IncomingCall call = takeCall();
    List<Boolean> servingWhileEncoded = new ArrayList<>();
    List<String> probe =
        new AbstractList<>() {
          @Override
          public String get(int index) {
            servingWhileEncoded.add(service.isServing());
            return "done";
          }

          @Override
          public int size() {
            return 1;
          }
        };
    call.reply("as", probe);
    assertThat(servingWhileEncoded).containsOnly(true);
    Await.result(reply);
    awaitIdle();
  }

  @Test
  void callWhoseReplyWasRefusedIsStillUnfinished() {
    IncomingCall call = takeCall();
    assertThatThrownBy(() -> call.reply("s", 1)).isInstanceOf(ValueException.class);
    assertThat(service.isServing()).isTrue();
    call.reply();
    Await.result(reply);
    awaitIdle();
  }

  @Test
  void callerThatLeavesAfterARefusedReplyIsNoticed() {
    IncomingCall call = takeCall();
    CompletableFuture<Void> gone = call.whenCallerGone();
    assertThatThrownBy(() -> call.reply("s", 1)).isInstanceOf(ValueException.class);
    client.disconnect();
    Await.result(gone);
    awaitIdle();
  }

  @Test
  void eachCallStartsTheCountAgain() {
    long before = System.nanoTime();
    catchUp(client, service);
    awaitIdle();
    assertThat(service.idleTime().toNanos()).isLessThanOrEqualTo(System.nanoTime() - before);
  }

  @Test
  void workGoesOnCountingAfterItsCallerLeftUnlessTheMethodWatchesForThat() {
    CompletableFuture<Void> job = startWorkAndLeave(false);
    long before = System.nanoTime();
    Await.until("Ping has long been answered", () -> System.nanoTime() - before > 20_000_000);
    assertThat(service.idleTime()).isZero();
    job.complete(null);
    awaitIdle();

    var unused = startWorkAndLeave(true);
    awaitIdle();
  }

  @Test
  void holdsAndTracksWithPeersKeepTheBusBusy() {
    Slot first = service.keepBusy();
    Slot second = service.keepBusy();
    first.close();
    first.close();
    assertThat(service.idleTime()).isZero();
    second.close();
    awaitIdle();

    try (Track track = Track.create(service)) {
      awaitIdle();
      track.addName(client.uniqueName());
      assertThat(service.idleTime()).isZero();
      client.disconnect();
      awaitIdle();
      track.addName(buses.connect().uniqueName());
    }
    awaitIdle();
  }

  @ParameterizedTest
  @ValueSource(strings = {"method", "descriptor", "setter"})
  void futureOfAWatchedCallerThatLeftIsNoWork(String kind) {
    HeldLock lock = new HeldLock();
    service.export("/lock", Lock.class, lock).setFloating(true);
    Lock remote = client.proxy(Lock.class, NAME, "/lock");
    var unused =
        switch (kind) {
          case "method" -> remote.take();
          case "descriptor" -> remote.open();
          default -> remote.owner("me");
        };
    IncomingCall call = Await.next(lock.calls);
    catchUp(client, service);
    CompletableFuture<?> gone = call.whenCallerGone();
    client.disconnect();
    Await.result(gone);
    awaitIdle();
  }

  @Test
  void guardThatWatchesTheCallerDoesNotEndTheMethodsWork() {
    CompletableFuture<Void> gone = new CompletableFuture<>();
    Guard watching =
        request -> {
          var unused = IncomingCall.current().whenCallerGone().thenAccept(gone::complete);
          return true;
        };
    HeldLock lock = new HeldLock();
    service.export("/lock", Lock.class, lock, watching).setFloating(true);
    var unused = client.proxy(Lock.class, NAME, "/lock").take();
    Await.next(lock.calls);
    client.disconnect();
    Await.result(gone);
    assertThat(
            Await.result(
                CompletableFuture.supplyAsync(service::idleTime, service.callbackExecutor())))
        .isZero();
  }
}
