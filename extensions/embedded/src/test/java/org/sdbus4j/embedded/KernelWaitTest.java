package org.sdbus4j.embedded;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.testkit.Await;

/** Each way in which a blocking call ends while it waits inside SEND. */
class KernelWaitTest {
  private static final Duration LONG = Duration.ofDays(1);

  private final EmbeddedBus embedded = EmbeddedBus.start();
  private final Bus service = Bus.connect(embedded.address());
  private final Bus client =
      Bus.builder().address(embedded.address() + ",wait=kernel").messageSizeLimit(9999).connect();
  private final BlockingQueue<IncomingCall> calls = new LinkedBlockingQueue<>();

  KernelWaitTest() {
    service.addObject("/", calls::add).setFloating(true);
  }

  @AfterEach
  void close() {
    client.close();
    service.close();
    embedded.close();
  }

  @Test
  void replyEndsIt() {
    assertThat(errnoAfter(LONG, (caller, call) -> call.reply())).isZero();
  }

  @Test
  void replyOverTheLimitEndsIt() {
    assertThat(errnoAfter(LONG, (caller, call) -> call.reply("s", "x".repeat(9999))))
        .isEqualTo(Errno.ENOBUFS);
  }

  @Test
  void timeoutEndsIt() {
    assertThat(errnoAfter(Duration.ofMillis(200), (caller, call) -> {})).isEqualTo(Errno.ETIMEDOUT);
  }

  @Test
  void interruptEndsItAndTheNextCallWorks() {
    assertThat(errnoAfter(LONG, (caller, call) -> caller.interrupt())).isEqualTo(Errno.EINTR);
    assertThat(errnoAfter(LONG, (caller, call) -> call.reply())).isZero();
  }

  @Test
  void closeEndsIt() {
    assertThat(errnoAfter(LONG, (caller, call) -> client.disconnect())).isEqualTo(Errno.ECONNRESET);
  }

  @Test
  void exitOfTheServiceEndsIt() {
    assertThat(errnoAfter(LONG, (caller, call) -> service.disconnect())).isEqualTo(Errno.ETIMEDOUT);
  }

  private int errnoAfter(Duration timeout, BiConsumer<Thread, IncomingCall> event) {
    CompletableFuture<Integer> errno = new CompletableFuture<>();
    Message hang = Message.methodCall(service.uniqueName(), "/", "a.b", "Hang").build();
    Thread caller =
        new Thread(
            () -> {
              try {
                client.call(hang, timeout);
                errno.complete(0);
              } catch (BusException e) {
                errno.complete(e.errno());
              }
            });
    caller.start();
    event.accept(caller, Await.next(calls));
    return Await.result(errno);
  }
}
