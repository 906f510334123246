package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.DRIVER;
import static org.sdbus4j.contract.Example.DRIVER_PATH;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.TICKS;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.assertNoRule;
import static org.sdbus4j.contract.Example.awaitGone;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.Example.daemon;
import static org.sdbus4j.contract.Example.inThread;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.Example.method;
import static org.sdbus4j.contract.Example.number;
import static org.sdbus4j.contract.Example.overfillSocket;
import static org.sdbus4j.contract.Example.tick;

import java.time.Duration;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.Errno;
import org.sdbus4j.Message;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.ClassicSocket;
import org.sdbus4j.testkit.TestBus;

/** What happens while the bus is frozen and reads nothing. */
@ClassicSocket
@ExtendWith(BusExtension.class)
@Tag("jdk-sockets")
class StalledBusTest {
  private static final Duration BRIEF = Duration.ofMillis(400);

  private TestBus buses;
  private Bus receiver;
  private BlockingQueue<Message> arrivals;

  @BeforeEach
  void listenForTicks(TestBus testBus) {
    buses = testBus;
    receiver = buses.connect();
    arrivals = listen(receiver, TICKS);
  }

  /** Stops the bus, and returns a connection that has tick 7 in its own queue. */
  private Bus senderWithABacklog() {
    Bus sender = buses.connect(builder -> builder.writeQueueLimit(Long.MAX_VALUE));
    daemon(buses).stop();
    overfillSocket(sender);
    tick(sender, 7);
    return sender;
  }

  private void assertTimesOut(Bus bus) {
    Message call = method(NAME, "Any").build();
    assertErrno(Errno.ETIMEDOUT, () -> bus.call(call, Duration.ofMillis(50)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"flush", "unref", "flushCloseUnref"})
  void flushingWaitsUntilTheBacklogIsWritten(String way) {
    Bus sender = senderWithABacklog();
    Map<String, Runnable> ways =
        Map.of(
            "flush", sender::flush,
            "unref", sender::unref,
            "flushCloseUnref", sender::flushCloseUnref);
    Future<?> flushed = inThread(ways.get(way));
    assertTimesOut(receiver);
    assertThat(flushed).isNotDone();
    daemon(buses).resume();
    Await.result(flushed);
    assertThat(number(Await.next(arrivals))).isEqualTo(7);
  }

  @Test
  void backlogIsWrittenEvenIfTheApplicationDoesNothingMore() {
    Bus sender = senderWithABacklog();
    daemon(buses).resume();
    assertThat(Await.next(arrivals).sender()).isEqualTo(sender.uniqueName());
  }

  @Test
  void callsTimeOutBehindABacklogAndCloseUnrefDiscardsIt() {
    Bus sender = senderWithABacklog();
    String name = sender.uniqueName();
    assertTimesOut(sender);
    Await.result(inThread(sender::closeUnref));
    daemon(buses).resume();
    awaitGone(receiver, name);
    catchUp(buses.connect(), receiver);
    assertThat(arrivals).isEmpty();
  }

  @Test
  void fullWriteQueueRefusesAMessageAndSparesTheConnection() {
    Bus sender = buses.connect(builder -> builder.writeQueueLimit(1024).callTimeout(BRIEF));
    daemon(buses).stop();
    overfillSocket(sender);
    assertErrno(Errno.ENOBUFS, () -> tick(sender, 1));
    daemon(buses).resume();
    sender.call(Message.methodCall(DRIVER, DRIVER_PATH, DRIVER, "GetId").build(), Await.PATIENCE);
    tick(sender, 2);
    assertThat(number(Await.next(arrivals))).isEqualTo(2);
  }

  @Test
  void addMatchThatTimesOutLeavesNoRuleAndSparesTheConnection() {
    Bus bus = buses.connect(builder -> builder.callTimeout(BRIEF));
    daemon(buses).stop();
    assertErrno(Errno.ETIMEDOUT, () -> bus.addMatch(TICKS, message -> {}));
    daemon(buses).resume();
    assertNoRule(bus, TICKS);
  }

  @Test
  void connectingTimesOut() {
    daemon(buses).stop();
    BusBuilder builder =
        Bus.builder().address(buses.address()).connectTimeout(Duration.ofMillis(50));
    assertErrno(Errno.ETIMEDOUT, builder::connect);
  }
}
