package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.holdCalls;
import static org.sdbus4j.contract.Example.serveEcho;
import static org.sdbus4j.contract.Example.supplyInThread;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusInterface;
import org.sdbus4j.CallOptions;
import org.sdbus4j.Errno;
import org.sdbus4j.Member;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.TestBus;
import reactor.core.publisher.Mono;

/** The thread that runs callbacks waits for a reply, whose delivery is itself a callback. */
@ExtendWith(BusExtension.class)
class WaitingTest {
  @BusInterface(INTERFACE)
  interface Echoes {
    CompletableFuture<String> echo(String text);

    @Member("Echo")
    Mono<String> echoLater(String text);

    @CallOptions(timeoutMillis = 20)
    CompletableFuture<Void> hurry();
  }

  private final ExecutorService ui = Executors.newSingleThreadExecutor(r -> new Thread(r, "ui"));

  @AfterEach
  void stopUi() {
    ui.shutdownNow();
  }

  @Test
  void listenerOnTheExecutorsThreadMayJoin(TestBus buses, Bus service) {
    serveEcho(service);
    Echoes echoes = echoes(connectToUi(buses), service);
    assertThat(Await.result(ui.submit(() -> echoes.echo("a").thenCompose(echoes::echo).join())))
        .isEqualTo("a");
  }

  @Test
  void listenerThatJoinsSeesTheCallTimeOut(TestBus buses, Bus service) {
    holdCalls(service);
    Echoes echoes = echoes(connectToUi(buses), service);
    Future<Throwable> failure =
        ui.submit(() -> echoes.hurry().handle((none, error) -> error).join());
    assertErrno(
        Errno.ETIMEDOUT,
        () -> {
          throw Await.result(failure);
        });
  }

  @Test
  void otherThreadThatJoinsLeavesTheCompletionToTheExecutor(TestBus buses, Bus service) {
    serveEcho(service);
    Bus bus = connectToUi(buses);
    CompletableFuture<Void> uiIsFree = new CompletableFuture<>();
    ui.execute(uiIsFree::join);
    CompletableFuture<String> where =
        echoes(bus, service).echo("a").thenApply(text -> Thread.currentThread().getName());
    Example.echo(bus, service.uniqueName(), "so the first reply is in");

    assertThat(where)
        .failsWithin(Duration.ofMillis(20))
        .withThrowableOfType(TimeoutException.class);
    uiIsFree.complete(null);
    assertThat(Await.result(where)).isEqualTo("ui");
  }

  @Test
  void manualLoopMayJoinBeforeAndBetweenItsTurns(TestBus buses, Bus service) {
    serveEcho(service);
    Bus bus = buses.connect(BusBuilder::manualDispatch);
    Echoes echoes = echoes(bus, service);
    assertThat(Await.result(echoes.echo("before"))).isEqualTo("before");

    Future<String> moved =
        supplyInThread(
            () -> {
              bus.process();
              return echoes.echo("between").join();
            });
    assertThat(Await.result(moved)).isEqualTo("between");
  }

  @Test
  void callbackMayBlockOnTheMonoOfACall(Bus bus, Bus service) {
    serveEcho(service);
    Mono<String> reply = echoes(bus, service).echoLater("a");
    Future<String> all =
        CompletableFuture.supplyAsync(
            () -> reply.block() + reply.block(Await.PATIENCE) + reply.blockOptional().orElseThrow(),
            bus.callbackExecutor());
    assertThat(Await.result(all)).isEqualTo("aaa");
  }

  @Test
  void blockingOnAMonoKeepsItsOwnTimeout(Bus bus, Bus service) {
    holdCalls(service);
    Mono<String> reply = echoes(bus, service).echoLater("a");
    Runnable block =
        () ->
            assertThatIllegalStateException()
                .isThrownBy(() -> reply.block(Duration.ofMillis(20)))
                .withCauseInstanceOf(TimeoutException.class);
    block.run();
    Await.result(CompletableFuture.runAsync(block, bus.callbackExecutor()));
  }

  /** No callback is posted here: the bus itself has to find the executor's thread. */
  private Bus connectToUi(TestBus buses) {
    CompletableFuture<Void> found = new CompletableFuture<>();
    Bus bus =
        buses.connect(
            builder ->
                builder.executor(
                    task -> {
                      ui.execute(task);
                      found.complete(null);
                    }));
    Await.result(found);
    Await.result(
        ui.submit(() -> {})); // Until that task has run, it would take new callbacks along.
    return bus;
  }

  private static Echoes echoes(Bus bus, Bus service) {
    return bus.proxy(Echoes.class, service.uniqueName(), PATH);
  }
}
