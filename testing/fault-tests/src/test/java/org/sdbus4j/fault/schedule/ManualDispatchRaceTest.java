package org.sdbus4j.fault.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.Message;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.TestBus;

/** Several threads on a bus that the application dispatches, each held at the worst moment. */
@ExtendWith(BusExtension.class)
class ManualDispatchRaceTest {
  /** Holds the next thread that comes to one method of the transport, once it is armed. */
  private static final class Gate implements TappedTransport.Tap {
    private final String method;
    private final AtomicBoolean armed = new AtomicBoolean();
    private final CompletableFuture<Boolean> reached = new CompletableFuture<>();
    private final CompletableFuture<Boolean> opened = new CompletableFuture<>();

    Gate(String method) {
      this.method = method;
    }

    @Override
    public void before(String called) {
      if (called.equals(method) && armed.getAndSet(false)) {
        hold();
      }
    }

    void hold() {
      reached.complete(true);
      opened.join();
    }
  }

  private static Bus connect(TestBus buses, Gate gate) {
    return buses.connect(
        settings ->
            settings.address(TappedTransport.address(buses.address(), gate)).manualDispatch());
  }

  private static Thread start(Runnable body) {
    Thread thread = new Thread(body);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  private static void awaitEnd(Thread thread) {
    Await.until("the thread ends", () -> !thread.isAlive());
  }

  private static boolean isIn(Thread thread, String code) {
    for (StackTraceElement frame : thread.getStackTrace()) {
      if (frame.toString().contains(code)) {
        return true;
      }
    }
    return false;
  }

  @Test
  void interruptDuringACloseDoesNotCostTheLastCallbacks(TestBus buses) {
    Gate gate = new Gate("await");
    Bus bus = connect(buses, gate);
    CompletableFuture<?> closed = bus.whenClosed();
    gate.armed.set(true);
    Thread reader = start(new FutureTask<>(bus::listNames));
    Await.result(gate.reached);
    AtomicBoolean keptFlag = new AtomicBoolean();
    Thread closer =
        start(
            () -> {
              bus.disconnect();
              keptFlag.set(Thread.interrupted());
            });
    Await.until("the close waits for the reader", () -> isIn(closer, "LockSupport"));
    closer.interrupt();
    Await.until("the interrupt is seen", () -> !closer.isAlive() || !closer.isInterrupted());
    gate.opened.complete(true);
    awaitEnd(closer);
    awaitEnd(reader);
    assertThat(closed).isCompleted();
    assertThat(keptFlag).isTrue();
  }

  @Test
  void awaitClosedOutlastsACallbackOnAnotherThreadThatThenStopsDispatching(TestBus buses) {
    Gate gate = new Gate("none");
    Bus bus = connect(buses, gate);
    bus.callbackExecutor().execute(gate::hold);
    start(
        () -> {
          while (!gate.reached.isDone()) {
            bus.process();
          }
        });
    Await.result(gate.reached);
    buses.running().kill();
    Thread main = start(bus::awaitClosed);
    Await.until("awaitClosed() finds nothing to do", () -> isIn(main, "CountDownLatch"));
    gate.opened.complete(true);
    awaitEnd(main);
    assertThat(bus.whenClosed()).isCompletedExceptionally();
  }

  @Test
  void briefWaitOfAnotherThreadDoesNotHideADeadlineFromTheDispatcher(TestBus buses) {
    Gate gate = new Gate("send");
    Bus bus = connect(buses, gate);
    String deaf = buses.connect(settings -> settings.manualDispatch()).uniqueName();
    bus.listNames();
    while (bus.process()) {}
    Thread dispatcher = start(bus::awaitClosed);
    Await.until("the dispatcher sleeps", () -> isIn(dispatcher, "Link.turn"));
    gate.armed.set(true);
    Message ping = Message.methodCall(deaf, "/", "org.freedesktop.DBus.Peer", "Ping").build();
    CompletableFuture<Throwable> failure = new CompletableFuture<>();
    start(
        () -> {
          var unused =
              bus.callAsync(ping, Duration.ofMillis(200))
                  .whenComplete((reply, error) -> failure.complete(error));
        });
    Await.result(gate.reached);
    bus.await(Duration.ofMillis(1));
    gate.opened.complete(true);
    assertThat(Await.result(failure)).hasMessageContaining("no reply came within 200 ms");
  }
}
