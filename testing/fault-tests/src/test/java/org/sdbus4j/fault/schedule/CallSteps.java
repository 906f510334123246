package org.sdbus4j.fault.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.SplittableRandom;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;

/** The steps that send. A call must end once, with its own reply or an error that has a reason. */
final class CallSteps {
  private CallSteps() {}

  static void call(Round round, SplittableRandom random) {
    call(round, random.nextBoolean() ? "Echo" : "Tick", random.nextLong(), Round.LONG);
  }

  static void call(Round round, String member, long token, Duration timeout) {
    Message reply = round.bus.call(round.service.request(member, token), timeout);
    assertThat(Service.valueOf(reply)).isEqualTo(token);
  }

  static void callThatTimesOut(Round round, SplittableRandom random) {
    Duration timeout = brief(random);
    long start = System.nanoTime();
    try {
      call(round, random.nextBoolean() ? "Echo" : "Silence", random.nextLong(), timeout);
    } catch (BusException e) {
      if (!isTimeout(e, start, timeout)) {
        throw e;
      }
    }
  }

  static void callSelf(Round round, SplittableRandom random) {
    boolean answerable =
        round.plan.dispatch() == Plan.Dispatch.OWN_THREAD && !round.callbacks.isRunningHere();
    try {
      round.bus.call(round.bus.uniqueName(), "/", "org.freedesktop.DBus.Peer", "Ping");
      assertThat(answerable).as("a call to oneself is answered").isTrue();
    } catch (BusException e) {
      if (answerable || e.errno() != Errno.ELOOP) {
        throw e;
      }
    }
  }

  static void async(Round round, SplittableRandom random) {
    var unused =
        start(round, random.nextBoolean() ? "Echo" : "Tick", random.nextLong(), Round.LONG);
  }

  static void asyncCancelled(Round round, SplittableRandom random) {
    CompletableFuture<Message> call =
        start(round, random.nextBoolean() ? "Echo" : "Silence", random.nextLong(), Round.LONG);
    round.jitter.pause("before cancelling");
    call.cancel(false);
  }

  static void asyncThatTimesOut(Round round, SplittableRandom random) {
    var unused =
        start(round, random.nextBoolean() ? "Echo" : "Silence", random.nextLong(), brief(random));
  }

  /** In manual dispatch, a worker that has just polled reads the replies itself. */
  static void join(Round round, SplittableRandom random) {
    if (random.nextBoolean()) {
      round.poll(random);
    }
    long token = random.nextLong();
    Message request = round.service.request("Tick", token);
    try {
      Message reply =
          round.bus.callAsync(request).thenCompose(first -> round.bus.callAsync(request)).join();
      assertThat(Service.valueOf(reply)).isEqualTo(token);
    } catch (CompletionException e) {
      round.excuse(e);
    }
  }

  static void joinInCallback(Round round, SplittableRandom outer) {
    round.inCallback(outer, random -> join(round, random));
  }

  static void sendAndFlush(Round round, SplittableRandom random) {
    round.bus.send(
        Message.methodCall(round.service.name, "/", Service.INTERFACE, "Note")
            .flags(MessageFlag.NO_REPLY)
            .build());
    round.notes.incrementAndGet();
    if (random.nextBoolean()) {
      round.bus.flush();
    }
  }

  private static CompletableFuture<Message> start(
      Round round, String member, long token, Duration timeout) {
    long start = System.nanoTime();
    Thread starter = Thread.currentThread();
    CompletableFuture<Message> call =
        round.bus.callAsync(round.service.request(member, token), timeout);
    Runnable ended = round.ledger.expectOnce("an asynchronous " + member + " ends");
    var unused =
        call.whenComplete(
            (@Nullable Message reply, @Nullable Throwable error) -> {
              if (reply != null) {
                round.ledger.check(Service.valueOf(reply) == token, "a call has another's reply");
                // A stage that is added too late runs on the thread that adds it, as no callback.
                if (Thread.currentThread() != starter && !mayBeOutOfTurn(round, start, timeout)) {
                  round.callbacks.run(reply, () -> {});
                }
              } else if (!(error instanceof CancellationException)
                  && !isTimeout(error, start, timeout)) {
                round.excuseLater(error);
              }
              ended.run();
            });
    return call;
  }

  private static boolean mayBeOutOfTurn(Round round, long start, Duration timeout) {
    return round.plan.stalls()
        && (Thread.currentThread().getName().startsWith("sdbus4j-futures")
            || System.nanoTime() - start > timeout.toNanos());
  }

  /** About as long as a call takes, so that the reply and the timeout race. */
  private static Duration brief(SplittableRandom random) {
    return Duration.ofNanos(random.nextLong(50_000, 2_000_000));
  }

  /** A call whose time runs out while the write queue is full fails with ENOBUFS. */
  private static boolean isTimeout(@Nullable Throwable error, long start, Duration timeout) {
    return error instanceof BusException failure
        && (failure.errno() == Errno.ETIMEDOUT || failure.errno() == Errno.ENOBUFS)
        && System.nanoTime() - start >= timeout.toNanos();
  }
}
