package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.sdbus4j.fault.Steps.INTERFACE;
import static org.sdbus4j.fault.Steps.PATH;
import static org.sdbus4j.fault.Steps.SIGNALS;
import static org.sdbus4j.fault.Steps.assertFails;
import static org.sdbus4j.fault.Steps.inThread;
import static org.sdbus4j.fault.Steps.serveEcho;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Subscription;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.Overflow;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.CapturedLog;
import reactor.core.publisher.BaseSubscriber;

/** With the default limits, neither end can make the other hold more than a small heap. */
class FloodTest extends SmallHeap {
  private static final int LARGE = 100_000;
  private static final int MORE_THAN_THE_HEAP = 1000;

  private final AtomicInteger written = new AtomicInteger();

  /** Requests nothing by itself. */
  private static final class Idle extends BaseSubscriber<Message> {
    final BlockingQueue<Message> messages = new LinkedBlockingQueue<>();
    final CompletableFuture<Void> end = new CompletableFuture<>();

    @Override
    protected void hookOnSubscribe(Subscription subscription) {}

    @Override
    protected void hookOnNext(Message message) {
      messages.add(message);
    }

    @Override
    protected void hookOnError(Throwable error) {
      end.completeExceptionally(error);
    }
  }

  /** Emits numbered signals until one is refused, and returns how many were taken. */
  private static int emitUntilRefused(Bus bus) {
    AtomicInteger taken = new AtomicInteger();
    byte[] filler = new byte[LARGE];
    assertFails(
        Errno.ENOBUFS,
        "write queue",
        () -> {
          for (; taken.get() < MORE_THAN_THE_HEAP; taken.incrementAndGet()) {
            bus.emitSignal(PATH, INTERFACE, "Tick", "ayi", filler, taken.get());
          }
        });
    return taken.get();
  }

  private int readTick() throws IOException {
    byte[] message = peer.readMessage();
    return Frame.littleEndian(message).getInt(message.length - 4);
  }

  /** Reads, and dispatches nothing, until the peer can write no more. */
  private void awaitFullReadQueue(Bus bus) {
    Await.until("the flood has begun", () -> written.get() > 0);
    int before;
    do {
      before = written.get();
      for (int i = 0; i < 50; i++) {
        assertThat(bus.isOpen()).isTrue();
        LockSupport.parkNanos(1_000_000);
      }
    } while (written.get() > before);
  }

  private static void stop(Steps.Task<Throwable> flood) {
    flood.thread().interrupt();
    flood.result();
  }

  @Test
  void senderIsToldWhenThePeerStopsReadingAndAllThatWasTakenArrives() throws IOException {
    Bus bus = connect(builder -> builder.callTimeout(BRIEF));
    int taken = emitUntilRefused(bus);
    assertFails(Errno.ENOBUFS, "write queue", () -> bus.call(ping()));
    assertFails(Errno.ETIMEDOUT, "unread", bus::flush);
    for (int i = 0; i < taken; i++) {
      assertThat(readTick()).isEqualTo(i);
    }
    assertUsable(bus);
  }

  @Test
  void sendersAreHeldToThePeersPaceAndLoseNothing() throws IOException {
    Bus bus = connect();
    byte[] filler = new byte[LARGE];
    Steps.Task<Throwable> sender =
        inThread(
            () ->
                catchThrowable(
                    () -> {
                      for (; written.get() < MORE_THAN_THE_HEAP; written.incrementAndGet()) {
                        bus.emitSignal(PATH, INTERFACE, "Tick", "ayi", filler, written.get());
                      }
                    }));
    Await.until("the write queue is in use", () -> written.get() > (8 << 20) / LARGE);
    for (int i = 0; i < MORE_THAN_THE_HEAP; i++) {
      assertThat(readTick()).isEqualTo(i);
    }
    assertThat(sender.result()).isNull();
  }

  @Test
  void closeGivesUpOnAPeerThatNeverReadsAndLogsTheLoss() throws IOException {
    Bus bus = connect(builder -> builder.callTimeout(BRIEF));
    emitUntilRefused(bus);
    try (CapturedLog log = new CapturedLog()) {
      bus.ref().flushCloseUnref();
      log.await("closed with messages unsent");
    }
  }

  @Test
  void heldBackSenderIsFreedByAnInterruptAndByThePeersDeath() throws IOException {
    Bus bus = connect(builder -> builder.writeQueueLimit(1).callTimeout(Duration.ofHours(1)));
    Callable<Throwable> sending = () -> catchThrowable(() -> emitForEver(bus));
    Steps.Task<Throwable> first = inThread(sending);
    Steps.Task<Throwable> second = inThread(sending);
    // One of them waits in the kernel, and the other parks behind it.
    Await.until("a sender parks", () -> isParked(first) || isParked(second));
    first.thread().interrupt();
    assertThat(first.result()).hasMessageContaining("Interrupted");
    assertThat(second.future()).isNotDone();
    peer.hangUp();
    assertThat(second.result()).hasMessageContaining("lost its connection");
  }

  private static boolean isParked(Steps.Task<?> task) {
    return task.thread().getState() == Thread.State.TIMED_WAITING;
  }

  private static void emitForEver(Bus bus) {
    while (true) {
      bus.emitSignal(PATH, INTERFACE, "Tick", "ay", new byte[LARGE]);
    }
  }

  @Test
  void descriptorsCannotPileUpInTheWriteQueue() throws IOException {
    Bus bus = connect(builder -> builder.callTimeout(BRIEF));
    int before = Holdings.now().descriptors();
    try (UnixFd gift = UnixFd.memfd("gift")) {
      byte[] filler = new byte[8192];
      assertFails(
          Errno.ENOBUFS,
          "write queue",
          () -> {
            for (int i = 0; i < 10_000; i++) {
              bus.emitSignal(PATH, INTERFACE, "Gift", "hay", gift, filler);
            }
          });
    }
    assertThat(Holdings.now().descriptors() - before).isBetween(100, 130);
  }

  @Test
  void callTimesOutInAFloodThatNobodyWants() throws IOException {
    Bus bus = connect();
    Steps.Task<Throwable> flood = peer.flood(Frame.signal().ofZeros(LARGE), List.of(), written);
    do {
      assertFails(Errno.ETIMEDOUT, "Ping", () -> bus.call(ping(), BRIEF));
    } while (written.get() < MORE_THAN_THE_HEAP);
    stop(flood);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1000, LARGE})
  void floodStopsAtTheReadQueueWhileNothingIsDispatched(int size) throws IOException {
    Bus bus = connect(BusBuilder::manualDispatch);
    AtomicInteger handled = new AtomicInteger();
    bus.addMatch(SIGNALS, message -> handled.incrementAndGet()).setFloating(true);
    Steps.Task<Throwable> flood = peer.flood(Frame.signal().ofZeros(size), List.of(), written);
    awaitFullReadQueue(bus);
    stop(flood);
    while (handled.get() < written.get()) {
      assertThat(bus.process() || bus.await(Await.PATIENCE)).isTrue();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1000, LARGE})
  void replyGetsThroughMoreSignalsThanTheHeapHoldsAndTheLossIsReported(int size)
      throws IOException {
    Bus bus = connect(BusBuilder::manualDispatch);
    List<BusException> losses = new ArrayList<>();
    bus.addMatch(SIGNALS, message -> {}, losses::add).setFloating(true);
    Steps.Task<Message> call =
        inThread(
            () -> {
              bus.process();
              return bus.call(ping(), Duration.ofHours(1));
            });
    byte[] reply = peer.nextReply().of(7);
    byte[] signal = Frame.signal().ofZeros(size);
    for (long sent = 0; sent < 80 << 20; sent += size) {
      peer.write(signal);
    }
    peer.write(reply);
    assertThat(call.result().reader().readInt()).isEqualTo(7);
    while (losses.isEmpty()) {
      assertThat(bus.process()).isTrue();
    }
    assertThat(losses).singleElement().hasFieldOrPropertyWithValue("errno", Errno.ENOBUFS);
  }

  @Test
  void descriptorsCannotPileUpInTheReadQueue() throws IOException {
    Bus bus = connect(BusBuilder::manualDispatch);
    bus.addMatch(MatchRule.parse("member='Other'"), message -> {}).setFloating(true);
    try (UnixFd gift = UnixFd.memfd("gift")) {
      int before = Holdings.now().descriptors();
      byte[] signal = Frame.signal().descriptors(1).of("h", new byte[4]);
      Steps.Task<Throwable> flood = peer.flood(signal, List.of(gift), written);
      awaitFullReadQueue(bus);
      Await.until(
          "the queue is full", () -> bus.isOpen() && Holdings.now().descriptors() - before >= 250);
      assertThat(Holdings.now().descriptors() - before).isLessThan(260);
      stop(flood);
    }
  }

  @Test
  void callerThatNeverReadsItsRepliesCannotFillTheHeap() throws IOException {
    Bus bus = connect(builder -> builder.callTimeout(BRIEF));
    serveEcho(bus);
    try (CapturedLog log = new CapturedLog()) {
      Steps.Task<Throwable> flood = peer.flood(Frame.call().ofZeros(LARGE), List.of(), written);
      log.await("write queue");
      assertThat(written.get()).isLessThan(MORE_THAN_THE_HEAP);
      bus.disconnect();
      assertThat(flood.result()).isInstanceOf(IOException.class);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, LARGE})
  void subscriberThatRequestsNothingOverflowsBeforeTheHeapDoes(int size) throws IOException {
    Bus bus = connect();
    Idle idle = bus.signals(SIGNALS).subscribeWith(new Idle());
    Steps.Task<Throwable> flood = peer.flood(Frame.signal().ofZeros(size), List.of(), written);
    assertFails(Errno.ENOBUFS, "overflowed", () -> Await.result(idle.end));
    stop(flood);
    assertThat(bus.isOpen()).isTrue();
  }

  @Test
  void bufferThatDropsTheOldestKeepsTheNewestThatFit() throws IOException {
    Bus bus = connect(builder -> builder.readQueueLimit(10 * LARGE));
    Idle idle = bus.signals(SIGNALS, Overflow.dropOldest(4096)).subscribeWith(new Idle());
    for (int i = 0; i < 50; i++) {
      peer.write(Frame.signal().ofZeros(LARGE + i));
    }
    // The answer to a call comes behind the callbacks for all earlier messages.
    peer.write(Frame.call().of(0));
    peer.readMessage();
    idle.requestUnbounded();
    for (int i = 40; i < 50; i++) {
      assertThat(Await.next(idle.messages).reader().readBytes()).hasSize(LARGE + i);
    }
  }
}
